from strandline.plugins.camera import follow_view, run_macro

run_macro(follow_view)
