// Lit lines, from the array LineShading. core/curves/shading.py says what that holds.
// strand is the direction's colour and the opacity; light is a factor on the colour, and the share of white that is mixed in.

//@ vertex
//VTK::Normal::Impl
float packedLength = length(tangentMC);
strandVSOutput = vec4(1.0);
lightVSOutput = vec2(1.0, 0.0);
if (packedLength > 1e-9) {
  vec3 along = tangentMC / packedLength;
  // Clip shortens a vector a little where it cuts a bend. One that has been scaled stands for a plain opaque line.
  bool isPacked = packedLength > 0.8 && packedLength < 2.001;
  float code = isPacked ? clamp((packedLength - 1.0) * 1024.0, 0.1, 1023.9) : 1023.1;
  float openness = $occlusion ? 1.0 - (fract(code) - 0.1) / 0.8 : 1.0;
  // Pure blue is too dark to see and pure green glares, so each axis gets a softer colour.
  vec3 axes = abs(along);
  vec3 colour = mat3(1.0, 0.16, 0.12, 0.08, 0.86, 0.16, 0.14, 0.3, 1.0) * (axes * sqrt(axes));
  colour /= max(1.0, max(colour.r, max(colour.g, colour.b)));
  strandVSOutput = vec4(colour, $opacity ? floor(code) / 1023.0 : 1.0);

  // A thin fibre is brightest where the light meets it at a right angle, and gleams where the halfway vector does.
  vec3 seen = normalize(normalMatrix * along);
  float toLight = dot(seen, vec3(0.37, 0.56, 0.74));
  float toHalfway = dot(seen, vec3(0.2, 0.3, 0.933));
  float gleam = 1.0 - toHalfway * toHalfway;
  gleam *= gleam; gleam *= gleam; gleam *= gleam; gleam *= gleam; gleam *= gleam;
  lightVSOutput = openness * vec2(1.0 - 0.55 * toLight * toLight, (0.02 + 0.15 * gleam) * openness);
}

//@ fragment
// Direction colours take the place of ParaView's solid white. VTK's code, which comes next, reads these and not its own.
vec3 solidColour = diffuseColorUniform == vec3(1.0) ? strandVSOutput.rgb : diffuseColorUniform;
vec3 ambientSolidColour = ambientColorUniform == vec3(1.0) ? strandVSOutput.rgb : ambientColorUniform;
#define diffuseColorUniform solidColour
#define ambientColorUniform ambientSolidColour
//VTK::Color::Impl
#undef diffuseColorUniform
#undef ambientColorUniform
// An opaque display is drawn in one pass, unsorted. Faint lines go behind everything, where they hide nothing and
// their order does not show. A display whose Opacity is under 1 is sorted by ParaView.
if (opacity == 1.0 && strandVSOutput.a < 0.5) {
  gl_FragDepth = 0.99999;
}
opacity *= strandVSOutput.a;

//@ fragment
//VTK::Light::Impl
gl_FragData[0].rgb = mix(gl_FragData[0].rgb * lightVSOutput.x, vec3(1.0), lightVSOutput.y);
