// Flow surfaces, from the array FlowShading. filters/flow/look.py says what that holds.
// strand is the place on the seed as a point of the unit circle, the time, and the way downstream in strokes.
// light is how squarely the surface faces the eye, from -1 to 1, and whether there is an array at all.

//@ vertex
//VTK::Normal::Impl
float radius = length(tangentMC.xy);
strandVSOutput = vec4(tangentMC.xy / max(radius, 1e-9), tangentMC.z, radius);
lightVSOutput = vec2(normalMC == vec3(0.0) ? 0.7 : normalize(normalMatrix * normalMC).z, radius > 1e-9);

//@ fragment
// Stripes lie at the multiples of a power of two, chosen to keep them some pixels apart at any zoom.
// `place` runs across them, and changes by `change` from one pixel to the next.
// The result is the nearest stripe's place, its distance in pixels, and its strength: every second fades as they close up.
vec3 nearestStripe(float place, float change) {
  float level = log2(max(change, 1e-30) * 9.0);
  float spacing = exp2(ceil(level));
  float number = floor(place / spacing + 0.5);
  float strength = mod(number, 2.0) == 0.0 ? 1.0 : smoothstep(0.0, 0.8, ceil(level) - level);
  return vec3(number * spacing, abs(place - number * spacing) / max(change, 1e-30), change > 0.0 ? strength : 0.0);
}
//VTK::Coincident::Dec

//@ fragment
//VTK::UniformFlow::Impl
vec4 strand = strandVSOutput;
vec3 stripe;
float stripeWidth = 1.2;
if ($time_lines) {
  stripe = nearestStripe(strand.z, length(vec2(dFdx(strand.z), dFdy(strand.z))));
} else {
  // The angle jumps at one place, so its change is taken from the point on the circle, which does not.
  vec2 across = vec2(-strand.y, strand.x) / max(dot(strand.xy, strand.xy), 1e-12);
  float turn = length(vec2(dot(across, dFdx(strand.xy)), dot(across, dFdy(strand.xy))));
  stripe = nearestStripe(atan(strand.y, strand.x + 1e-20) / 6.2831853, turn / 6.2831853);
  stripe.z *= smoothstep(2e-6, 8e-6, turn);  // where streamlines have parted further, rounding would draw specks
  // A streamline is a row of strokes that widen downstream. Neighbours start theirs at different places.
  float stroke = fract(strand.w + fract(stripe.x) * 2531.137);
  stripeWidth = 0.6 + 1.8 * stroke * stroke;
}
float cover = clamp(0.5 * stripeWidth + 0.5 - stripe.y, 0.0, min(1.0, stripeWidth)) * stripe.z * lightVSOutput.y;

//@ fragment
//VTK::Light::Impl
if (lightVSOutput.y > 0.5) {
  vec4 sheet = gl_FragData[0];
  // ParaView's lights leave a surface dim, so some of its colour is added unlit.
  sheet.rgb = min(0.8 * sheet.rgb + 0.4 * diffuseColor, 1.0) * (gl_FrontFacing ? 1.0 : 0.74);
  // A stripe is dark, unless the surface is too dark for that to show.
  float brightness = dot(sheet.rgb, vec3(0.3, 0.55, 0.15));
  vec3 ink = mix(sheet.rgb + 0.3, sheet.rgb * 0.25, smoothstep(0.1, 0.16, brightness));
  float silhouette = 1.0 - min(abs(lightVSOutput.x), 1.0);
  float sheetOpacity = opacity < 1.0 ? mix(0.62, 1.0, silhouette * silhouette) : 1.0;
  gl_FragData[0] = vec4(mix(sheet.rgb, ink, 0.85 * cover), sheet.a * mix(sheetOpacity, 1.0, 0.8 * cover));
}
