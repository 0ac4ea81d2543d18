from strandline.plugins.camera import run_macro, take_view

run_macro(take_view)
