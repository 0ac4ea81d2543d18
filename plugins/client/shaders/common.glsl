// Each section replaces one tag in one of VTK's shaders, and repeats the tag where VTK's own code is to go.
// VTK writes a different shader for nearly every switch in the Display panel. So these sections use only the names that
// all of them have, and declare the rest themselves.

//@ vertex
// VTK declares these three for some settings only. Under other names, its declarations do no harm.
in vec3 tangentMC;
in vec3 normalMC;
uniform mat3 normalMatrix;
#define tangentMC unusedTangent
#define normalMC unusedNormal
#define normalMatrix unusedNormalMatrix
//VTK::Normal::Dec
#undef tangentMC
#undef normalMC
#undef normalMatrix
out vec4 strandVSOutput;
out vec2 lightVSOutput;

//@ geometry
// Tubes, edges and wide lines have a geometry shader, and VTK then renames what the fragment shader takes in.
//VTK::Color::Dec
in vec4 strandVSOutput[];
in vec2 lightVSOutput[];
out vec4 strandGSOutput;
out vec2 lightGSOutput;

//@ geometry
//VTK::Color::Impl
strandGSOutput = strandVSOutput[i];
lightGSOutput = lightVSOutput[i];

//@ fragment
//VTK::Color::Dec
in vec4 strandVSOutput;
in vec2 lightVSOutput;
