// With Render Lines As Tubes, VTK takes the slope of the depth before it has set that. Some drivers then give it
// a value that is no number, and the tubes are speckled or unsorted.

//@ fragment
gl_FragDepth = 0.0;
//VTK::UniformFlow::Impl

//@ fragment
gl_FragDepth = gl_FragCoord.z;
//VTK::Depth::Impl
