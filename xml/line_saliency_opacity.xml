<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="LineSaliencyOpacity" label="Line Saliency Opacity" si_class="vtkSIPythonSourceProxy"
                 class="strandline.filters.line_saliency_opacity.LineSaliencyOpacity">
      <Documentation short_help="Show the vortices, jets and major pathways among many lines.">
        Draws long stretches through vortices, jets and major pathways opaque, and the other lines as faint
        context. For an opacity that suits the current view, use the macro Strandline Take View or Strandline Follow
        View.
      </Documentation>
      <InputProperty name="Input" command="SetInputConnection" port_index="0">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <InputArrayDomain name="any_array" attribute_type="any-except-field" optional="1"/>
        <Documentation>Streamlines, fibres or any other lines.</Documentation>
      </InputProperty>
      <StringVectorProperty name="Summary" label="Summary" command="GetSummary" number_of_elements="1"
                            information_only="1" panel_visibility="default">
        <Documentation>How many lines are at least partly opaque.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="Live" label="Live" number_of_elements="1" default_values="1">
        <BooleanDomain name="bool"/>
        <Hints><Follows properties="VisibleShare Emphasis"/></Hints>
        <Documentation>In the GUI, follow Visible Share and Emphasis during a drag, with no Apply.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Importance" label="Importance" command="SetImportance"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Saliency"/>
          <Entry value="1" text="Curvature"/>
          <Entry value="2" text="Length"/>
          <Entry value="3" text="Linear Entropy"/>
          <Entry value="4" text="Angular Entropy"/>
          <Entry value="5" text="Array"/>
        </EnumerationDomain>
        <Documentation>
          What makes a line worth seeing. Saliency is how much its shape differs from that of its neighbours.
        </Documentation>
      </IntVectorProperty>
      <StringVectorProperty name="ImportanceArray" label="Importance Array" command="SetInputArrayToProcess"
                            number_of_elements="5" element_types="0 0 0 0 2"
                            default_values="0;0;0;0;" default_values_delimiter=";">
        <ArrayListDomain name="array_list" input_domain_name="any_array">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </ArrayListDomain>
        <Hints>
          <NoDefault/><PreferredArray/>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Importance" value="5"/>
        </Hints>
        <Documentation>The point or cell array to use. Vectors count by their length.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="ImportanceScaling" label="Importance Scaling" command="SetImportanceScaling"
                         number_of_elements="1" default_values="-1" in_older_states="Least To Greatest">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Percentiles"/>
          <Entry value="1" text="Range"/>
          <Entry value="2" text="Least To Greatest"/>
        </EnumerationDomain>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Importance" value="5"/>
        </Hints>
        <Documentation>
          Which values of the array become 0 and 1. Percentiles takes the 2nd and the 98th, so outliers do not count.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="ImportanceRange" label="Importance Range" command="SetImportanceRange"
                            number_of_elements="2" default_values="0 1">
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Importance" value="5"/>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="ImportanceScaling" value="1"/>
        </Hints>
        <Documentation>The values of the array that become 0 and 1, when it is scaled by Range.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="InvertImportance" label="Invert Importance" command="SetInvertImportance"
                         number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Importance" value="5"/>
        </Hints>
        <Documentation>Make the array's low values the important ones, as for pressure or lambda 2.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="NumberOfNeighbors" label="Number Of Neighbors" command="SetNumberOfNeighbors"
                         number_of_elements="1" default_values="16">
        <IntRangeDomain name="range" min="1" max="1000"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Importance" value="0"/>
        </Hints>
        <Documentation>How many of the nearest curves each point is compared with.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="WindowLength" label="Window Length" command="SetWindowLength"
                            number_of_elements="1" default_values="0" panel_visibility="advanced" unset_when="zero">
        <DoubleRangeDomain name="range" min="0"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Importance" values="0 1 3 4"/>
        </Hints>
        <Documentation>
          The length of line round each point that saliency, curvature and the entropies judge. Shorter finds smaller
          features. 0 takes a tenth of the input's longest side.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="SaliencyForm" label="Saliency Form" command="SetSaliencyForm"
                         number_of_elements="1" default_values="0" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Shape"/>
          <Entry value="1" text="As Printed"/>
        </EnumerationDomain>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Importance" value="0"/>
        </Hints>
        <Documentation>
          Shape does not depend on the units or on how dense the lines are. As Printed is the formula of Lu et al. 2021,
          which mostly measures how sparse they are, in the data's units.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="EntropyForm" label="Entropy Form" command="SetEntropyForm"
                         number_of_elements="1" default_values="-1" in_older_states="As Printed"
                         panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Variety"/>
          <Entry value="1" text="As Printed"/>
        </EnumerationDomain>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Importance" values="3 4"/>
        </Hints>
        <Documentation>
          Variety is high where a line changes its direction or its pace. As Printed is high where its steps or turns
          are even, which on smooth lines is nearly everywhere.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="JoinPieces" label="Join Pieces" command="SetJoinPieces"
                         number_of_elements="1" default_values="1" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>
          Treat the two halves of a streamline, its pieces from several ranks, and the two-point cells that Clip makes
          of it as one curve. Fibres that merely touch stay apart.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="OpacityMode" label="Opacity Mode" command="SetOpacityMode"
                         number_of_elements="1" default_values="2">
        <EnumerationDomain name="enum">
          <Entry value="2" text="Strongest Lines"/>
          <Entry value="0" text="Importance Only"/>
          <Entry value="1" text="View Dependent"/>
        </EnumerationDomain>
        <Documentation>
          Strongest Lines shows long, evenly spread stretches in faint context. View Dependent also fades what hides the
          best of them from the camera. Importance Only fades each point by its own importance.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="VisibleShare" label="Visible Share" command="SetVisibleShare"
                            number_of_elements="1" default_values="0.05">
        <DoubleRangeDomain name="range" min="0" max="1"/>
        <Hints>
          <PropertyWidgetDecorator type="CompositeDecorator">
            <Expression type="or">
              <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="OpacityMode" value="2"/>
              <Expression type="and">
                <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="OpacityMode" value="1"/>
                <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="ViewStartsFrom" value="0"/>
              </Expression>
            </Expression>
          </PropertyWidgetDecorator>
        </Hints>
        <Documentation>
          The share of the lines' length that is opaque. 0 leaves only the context, and 1 shows everything.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="PreferPathways" label="Prefer Pathways" command="SetPreferPathways"
                         number_of_elements="1" default_values="1" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Importance" value="0"/>
          <PropertyWidgetDecorator type="CompositeDecorator">
            <Expression type="or">
              <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="OpacityMode" value="2"/>
              <Expression type="and">
                <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="OpacityMode" value="1"/>
                <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="ViewStartsFrom" value="0"/>
              </Expression>
            </Expression>
          </PropertyWidgetDecorator>
        </Hints>
        <Documentation>
          On lines with no speed, such as fibres, let length and agreement with the neighbours choose the strongest
          lines in place of saliency, which marks crossings there.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="ViewStartsFrom" label="View Starts From" command="SetViewStartsFrom"
                         number_of_elements="1" default_values="-1" in_older_states="All Lines"
                         panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Strongest Lines"/>
          <Entry value="1" text="All Lines"/>
        </EnumerationDomain>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="OpacityMode" value="1"/>
        </Hints>
        <Documentation>
          What is opaque before View Dependent fades anything. With All Lines, every line stays opaque unless it hides
          or clutters an important one.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="OcclusionWeight" label="Occlusion Weight" command="SetOcclusionWeight"
                            number_of_elements="1" default_values="12">
        <DoubleRangeDomain name="range" min="0"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="OpacityMode" values="0 1"/>
        </Hints>
        <Documentation>q: how strongly lines fade in front of important ones.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="ClutterWeight" label="Clutter Weight" command="SetClutterWeight"
                            number_of_elements="1" default_values="2">
        <DoubleRangeDomain name="range" min="0"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="OpacityMode" values="0 1"/>
        </Hints>
        <Documentation>r: how strongly lines fade behind important ones.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Emphasis" label="Emphasis" command="SetEmphasis"
                            number_of_elements="1" default_values="1.5">
        <DoubleRangeDomain name="range" min="0" max="10"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="OpacityMode" values="0 1"/>
        </Hints>
        <Documentation>lambda: more keeps lines of middling importance visible.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="AdaptWeights" label="Adapt Weights" command="SetAdaptWeights"
                         number_of_elements="1" default_values="1" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="OpacityMode" value="1"/>
        </Hints>
        <Documentation>
          Count what lies before and behind a line in lines of average importance, so that the same weights suit any
          data. Turn it off for q and r as they are in the literature.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Resolution" label="Resolution" command="SetResolution"
                         number_of_elements="1" default_values="500" panel_visibility="advanced">
        <IntRangeDomain name="range" min="1" max="4096"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="OpacityMode" value="1"/>
        </Hints>
        <Documentation>The height in pixels of the raster on which occlusion is judged.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Smoothing" label="Smoothing" command="SetSmoothing"
                            number_of_elements="1" default_values="0.01" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0" max="1"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="OpacityMode" value="1"/>
        </Hints>
        <Documentation>
          The length along a line over which opacity is smoothed, as a share of the input's longest side. The strongest
          lines are smoothed five times as far.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="FollowView" label="Follow View" number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>Switch to View Dependent, and keep its camera equal to that of the view.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="CameraPosition" label="Camera Position" command="SetCameraPosition"
                            number_of_elements="3" default_values="0 0 0"
                            unset_when="zero" unset_with="CameraFocalPoint">
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="OpacityMode" value="1"/>
        </Hints>
        <Documentation>
          As the view's. While this and the focal point are zero, the camera frames the input from above the z axis.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="CameraFocalPoint" label="Camera Focal Point" command="SetCameraFocalPoint"
                            number_of_elements="3" default_values="0 0 0">
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="OpacityMode" value="1"/>
        </Hints>
        <Documentation>The point that the camera looks at, as the view's.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="CameraViewUp" label="Camera View Up" command="SetCameraViewUp"
                            number_of_elements="3" default_values="0 1 0">
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="OpacityMode" value="1"/>
        </Hints>
        <Documentation>The camera's upward direction, as the view's.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="CameraViewAngle" label="Camera View Angle" command="SetCameraViewAngle"
                            number_of_elements="1" default_values="30" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0" max="180"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="OpacityMode" value="1"/>
        </Hints>
        <Documentation>The angle in degrees from the bottom of the view to its top, as the view's.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="CameraParallelProjection" label="Camera Parallel Projection" command="SetCameraParallelProjection"
                         number_of_elements="1" default_values="0" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="OpacityMode" value="1"/>
        </Hints>
        <Documentation>Whether the camera has no perspective, as the view's.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="CameraParallelScale" label="Camera Parallel Scale" command="SetCameraParallelScale"
                            number_of_elements="1" default_values="1" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="OpacityMode" value="1"/>
        </Hints>
        <Documentation>Half the height of a view without perspective, as the view's.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="ColorMode" label="Color Mode" command="SetColorMode"
                         number_of_elements="1" default_values="0" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Direction"/>
          <Entry value="1" text="Importance"/>
          <Entry value="2" text="Array"/>
          <Entry value="3" text="Solid"/>
        </EnumerationDomain>
        <Documentation>
          What the colours in RGBA show. Direction is red along x, green along y and blue along z.
        </Documentation>
      </IntVectorProperty>
      <StringVectorProperty name="ColorArray" label="Color Array" command="SetInputArrayToProcess"
                            number_of_elements="5" element_types="0 0 0 0 2"
                            default_values="1;0;0;0;" default_values_delimiter=";" panel_visibility="advanced">
        <ArrayListDomain name="array_list" input_domain_name="any_array">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </ArrayListDomain>
        <Hints>
          <NoDefault/><PreferredArray/>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="ColorMode" value="2"/>
        </Hints>
        <Documentation>The point or cell array to colour by, over its whole range.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="ColorMap" label="Color Map" command="SetColorMap"
                         number_of_elements="1" default_values="0" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Ember"/>
          <Entry value="1" text="Sea"/>
          <Entry value="2" text="Blue to Red"/>
          <Entry value="3" text="Grey"/>
        </EnumerationDomain>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="ColorMode" values="1 2"/>
        </Hints>
        <Documentation>The colours for importance or an array, from low to high.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="SolidColor" label="Solid Color" command="SetSolidColor"
                            number_of_elements="3" default_values="0.9 0.9 0.9" panel_widget="color_selector"
                            panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0 0 0" max="1 1 1"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="ColorMode" value="3"/>
        </Hints>
        <Documentation>The colour of every line.</Documentation>
      </DoubleVectorProperty>
      <PropertyGroup label="Importance">
        <Property name="Importance"/>
        <Property name="ImportanceArray"/>
        <Property name="ImportanceScaling"/>
        <Property name="ImportanceRange"/>
        <Property name="InvertImportance"/>
        <Property name="NumberOfNeighbors"/>
        <Property name="WindowLength"/>
        <Property name="SaliencyForm"/>
        <Property name="EntropyForm"/>
        <Property name="JoinPieces"/>
      </PropertyGroup>
      <PropertyGroup label="Opacity">
        <Property name="OpacityMode"/>
        <Property name="VisibleShare"/>
        <Property name="PreferPathways"/>
        <Property name="ViewStartsFrom"/>
        <Property name="OcclusionWeight"/>
        <Property name="ClutterWeight"/>
        <Property name="Emphasis"/>
        <Property name="AdaptWeights"/>
        <Property name="Resolution"/>
        <Property name="Smoothing"/>
      </PropertyGroup>
      <PropertyGroup label="Camera">
        <Property name="FollowView"/>
        <Property name="CameraPosition"/>
        <Property name="CameraFocalPoint"/>
        <Property name="CameraViewUp"/>
        <Property name="CameraViewAngle"/>
        <Property name="CameraParallelProjection"/>
        <Property name="CameraParallelScale"/>
      </PropertyGroup>
      <PropertyGroup label="Color" panel_visibility="advanced">
        <Property name="ColorMode"/>
        <Property name="ColorArray"/>
        <Property name="ColorMap"/>
        <Property name="SolidColor"/>
      </PropertyGroup>
      <Hints>
        <ShowInMenu category="Strandline"/>
        <Representation view="RenderView" port="0" type="StrandlineShadedLinesRepresentation" line_width="2"/>
        <RepresentationType view="RenderView" port="0" type="Shaded Lines"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
