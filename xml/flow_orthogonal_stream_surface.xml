<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="FlowOrthogonalStreamSurface" label="Flow-Orthogonal Stream Surface"
                 class="strandline.filters.flow_orthogonal_stream_surface.FlowOrthogonalStreamSurface"
                 si_class="vtkSIPythonSourceProxy"
                 base_proxygroup="internal_filters" base_proxyname="StrandlineFlowFilter">
      <Documentation short_help="The surface that the flow sweeps out from a line or a circle.">
        Grows a stream surface from a seed that you drag. Its front stays square to the flow, so the mesh is mostly
        square quads. It starts with the seeds that show the most of the flow.
      </Documentation>
      <IntVectorProperty name="Live" label="Live" number_of_elements="1" default_values="1">
        <BooleanDomain name="bool"/>
        <Hints><Follows properties="Point1 Point2 Center Normal Radius NumberOfSurfaces SeedRank"/></Hints>
        <Documentation>In the GUI, follow the seed during a drag, with no Apply.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="SeedType" label="Seed Type" command="SetSeedType"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Line"/>
          <Entry value="1" text="Circle"/>
          <Entry value="2" text="Point"/>
          <Entry value="3" text="Automatic"/>
        </EnumerationDomain>
        <Documentation>
          The curve that the surface starts from. Point grows one across the flow, from Center out to Radius.
          Automatic shows the best distinct surfaces; the GUI starts with it.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="NumberOfSurfaces" label="Number Of Surfaces" command="SetNumberOfSurfaces"
                         number_of_elements="1" default_values="3">
        <IntRangeDomain name="range" min="1" max="32"/>
        <Hints><PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="SeedType" value="3"/></Hints>
        <Documentation>How many automatic surfaces to show at once, if the flow has that many.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="SeedRankRange" command="GetSeedRankRange" information_only="1"/>
      <IntVectorProperty name="SeedRank" label="Seed Rank" command="SetSeedRank"
                         number_of_elements="1" default_values="0">
        <IntRangeDomain name="range" min="0" default_mode="min">
          <RequiredProperties><Property name="SeedRankRange" function="RangeInfo"/></RequiredProperties>
        </IntRangeDomain>
        <Hints><PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="SeedType" value="3"/></Hints>
        <Documentation>The first automatic surface to show; 0 is the best. Step it to see the others.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Point1Range" command="GetPoint1Range" information_only="1"/>
      <DoubleVectorProperty name="Point1" label="Point1" command="SetPoint1"
                            number_of_elements="3" default_values="-1e300 -1e300 -1e300"
                            unset_when="zero" unset_with="Point2">
        <DoubleRangeDomain name="suggested" default_mode="min">
          <RequiredProperties><Property name="Point1Range" function="RangeInfo"/></RequiredProperties>
        </DoubleRangeDomain>
        <Documentation>
          One end of the line. While both ends are all zero, the line is chosen from the field.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Point2Range" command="GetPoint2Range" information_only="1"/>
      <DoubleVectorProperty name="Point2" label="Point2" command="SetPoint2"
                            number_of_elements="3" default_values="-1e300 -1e300 -1e300">
        <DoubleRangeDomain name="suggested" default_mode="min">
          <RequiredProperties><Property name="Point2Range" function="RangeInfo"/></RequiredProperties>
        </DoubleRangeDomain>
        <Documentation>The other end of the line.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="CenterRange" command="GetCenterRange" information_only="1"/>
      <DoubleVectorProperty name="Center" label="Center" command="SetCenter"
                            number_of_elements="3" default_values="-1e300 -1e300 -1e300"
                            unset_when="zero" unset_with="Radius">
        <DoubleRangeDomain name="suggested" default_mode="min">
          <RequiredProperties><Property name="CenterRange" function="RangeInfo"/></RequiredProperties>
        </DoubleRangeDomain>
        <Documentation>
          The middle of the circle or grown curve. While it and Radius are all zero, both are chosen from the field.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="NormalRange" command="GetNormalRange" information_only="1"/>
      <DoubleVectorProperty name="Normal" label="Normal" command="SetNormal"
                            number_of_elements="3" default_values="-1e300 -1e300 -1e300" unset_when="zero">
        <DoubleRangeDomain name="suggested" default_mode="min">
          <RequiredProperties><Property name="NormalRange" function="RangeInfo"/></RequiredProperties>
        </DoubleRangeDomain>
        <Documentation>The axis of the circle. All zero faces it into the flow.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="RadiusRange" command="GetRadiusRange" information_only="1"/>
      <DoubleVectorProperty name="Radius" label="Radius" command="SetRadius"
                            number_of_elements="1" default_values="-1e300">
        <DoubleRangeDomain name="suggested" default_mode="min">
          <RequiredProperties><Property name="RadiusRange" function="RangeInfo"/></RequiredProperties>
        </DoubleRangeDomain>
        <Documentation>The radius of the circle, or how far the grown curve goes each way.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="IntegrationDirection" label="Integration Direction" command="SetIntegrationDirection"
                         number_of_elements="1" default_values="2">
        <EnumerationDomain name="enum">
          <Entry value="0" text="FORWARD"/>
          <Entry value="1" text="BACKWARD"/>
          <Entry value="2" text="BOTH"/>
        </EnumerationDomain>
        <Documentation>Grow the surface with the flow, against it, or both ways as one mesh.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="MaximumStreamlineLength" label="Maximum Streamline Length" command="SetMaximumStreamlineLength"
                            number_of_elements="1" default_values="0" unset_when="zero">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          How far the surface goes from the seed, along the flow. 0 goes on to the boundary, or stops before the
          surface tangles, and says so.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="TerminalSpeedRange" command="GetTerminalSpeedRange" information_only="1"/>
      <DoubleVectorProperty name="TerminalSpeed" label="Terminal Speed" command="SetTerminalSpeed"
                            number_of_elements="1" default_values="-1e300" unset_when="zero">
        <DoubleRangeDomain name="suggested" default_mode="min">
          <RequiredProperties><Property name="TerminalSpeedRange" function="RangeInfo"/></RequiredProperties>
        </DoubleRangeDomain>
        <Documentation>
          The surface ends where the flow is slower than this. It starts at 0, unless the field is mostly slow
          noise, as round the vessels in a scan.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="EdgeLength" label="Edge Length" command="SetEdgeLength"
                            number_of_elements="1" default_values="0" unset_when="zero">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          The size of the cells where the surface is flat. 0 follows the seed and the cells; the output's field
          array EdgeLength has the value on the seed.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="Defaults" label="Defaults" command="SetDefaults" number_of_elements="1"
                         default_values="-1" in_older_states="From Box" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="From Flow"/>
          <Entry value="1" text="From Box"/>
        </EnumerationDomain>
        <Documentation>
          Where the lengths and the seed come from while they are unset. From Flow follows the cells and the flow's
          features, and closes a closed orbit once. From Box takes shares of the data's box, as older states do.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Refinement" label="Refinement" command="SetRefinement"
                            number_of_elements="1" default_values="4" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="1" max="16"/>
        <Documentation>
          How many times shorter edges may become where the surface bends. 1 gives a uniform mesh.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="MaximumNumberOfPoints" label="Maximum Number Of Points" command="SetMaximumNumberOfPoints"
                         number_of_elements="1" default_values="500000" panel_visibility="advanced">
        <IntRangeDomain name="range" min="100" max="100000000"/>
        <Documentation>The surface stops growing here, with a warning. It also bounds the time taken.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Triangulate" label="Triangulate" command="SetTriangulate"
                         number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>Cut every quad in two along its shorter diagonal.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="FrontSolver" label="Front Solver" command="SetFrontSolver"
                         number_of_elements="1" default_values="0" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Clamped Sweeps"/>
          <Entry value="1" text="Least Norm"/>
        </EnumerationDomain>
        <Documentation>How each vertex's step is found. Least Norm is the method of Schulze et al.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Advance" label="Advance" command="SetAdvance"
                            number_of_elements="1" default_values="1" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0.05" max="100"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="FrontSolver" values="1"/>
        </Hints>
        <Documentation>Least Norm's mu. Less squares the front sooner; more moves it on faster.</Documentation>
      </DoubleVectorProperty>
      <PropertyGroup label="Seed">
        <Property name="SeedType"/>
        <Property name="NumberOfSurfaces"/>
        <Property name="SeedRank"/>
      </PropertyGroup>
      <PropertyGroup label="Line" panel_widget="InteractiveLine">
        <Property function="Point1WorldPosition" name="Point1"/>
        <Property function="Point2WorldPosition" name="Point2"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="SeedType" values="0"/>
        </Hints>
      </PropertyGroup>
      <PropertyGroup label="Center And Radius" panel_widget="InteractiveSphere">
        <Property function="Center" name="Center"/>
        <Property function="Radius" name="Radius"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="SeedType" values="1 2"/>
        </Hints>
      </PropertyGroup>
      <PropertyGroup label="Circle">
        <Property name="Normal"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="SeedType" values="1"/>
        </Hints>
      </PropertyGroup>
      <PropertyGroup label="Integration">
        <Property name="IntegrationDirection"/>
        <Property name="MaximumStreamlineLength"/>
        <Property name="TerminalSpeed"/>
        <Property name="FrontSolver"/>
        <Property name="Advance"/>
      </PropertyGroup>
      <PropertyGroup label="Mesh">
        <Property name="EdgeLength"/>
        <Property name="Refinement"/>
        <Property name="Defaults"/>
        <Property name="MaximumNumberOfPoints"/>
        <Property name="Triangulate"/>
      </PropertyGroup>
      <Hints>
        <ShowInMenu category="Strandline"/>
        <Visibility replace_input="2"/>
        <Representation view="RenderView" port="0" type="StrandlineFlowRepresentation"/>
        <RepresentationType view="RenderView" port="0" type="Streamline Stripes"/>
      </Hints>
    </SourceProxy>
    <SourceProxy name="FlowOrthogonalStreamSurfaceWithCustomSeed" label="Flow-Orthogonal Stream Surface With Custom Seed"
                 class="strandline.filters.flow_orthogonal_stream_surface.FlowOrthogonalStreamSurfaceWithCustomSeed"
                 si_class="vtkSIPythonSourceProxy"
                 base_proxygroup="internal_filters" base_proxyname="StrandlineFlowFilter">
      <Documentation short_help="The surface that the flow sweeps out from any curves.">
        Grows a stream surface from the lines of another source, open or closed. Its front stays square to the flow,
        so the mesh is mostly square quads.
      </Documentation>
      <InputProperty name="SeedSource" label="Seed Source" command="SetInputConnection" port_index="1">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Documentation>The curves to start from. Lines that meet end to end are joined.</Documentation>
      </InputProperty>
      <IntVectorProperty name="IntegrationDirection" label="Integration Direction" command="SetIntegrationDirection"
                         number_of_elements="1" default_values="2">
        <EnumerationDomain name="enum">
          <Entry value="0" text="FORWARD"/>
          <Entry value="1" text="BACKWARD"/>
          <Entry value="2" text="BOTH"/>
        </EnumerationDomain>
        <Documentation>Grow the surface with the flow, against it, or both ways as one mesh.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="MaximumStreamlineLength" label="Maximum Streamline Length" command="SetMaximumStreamlineLength"
                            number_of_elements="1" default_values="0" unset_when="zero">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          How far the surface goes from the seed, along the flow. 0 goes on to the boundary, or stops before the
          surface tangles, and says so.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="TerminalSpeed" label="Terminal Speed" command="SetTerminalSpeed"
                            number_of_elements="1" default_values="0" panel_visibility="advanced" unset_when="zero">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>The surface ends where the flow is slower than this, as in a scan's noise.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="EdgeLength" label="Edge Length" command="SetEdgeLength"
                            number_of_elements="1" default_values="0" unset_when="zero">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          The size of the cells where the surface is flat. 0 follows the seed and the cells; the output's field
          array EdgeLength has the value on the seed.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="Defaults" label="Defaults" command="SetDefaults" number_of_elements="1"
                         default_values="-1" in_older_states="From Box" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="From Flow"/>
          <Entry value="1" text="From Box"/>
        </EnumerationDomain>
        <Documentation>
          Where the lengths and the seed come from while they are unset. From Flow follows the cells and the flow's
          features, and closes a closed orbit once. From Box takes shares of the data's box, as older states do.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Refinement" label="Refinement" command="SetRefinement"
                            number_of_elements="1" default_values="4" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="1" max="16"/>
        <Documentation>
          How many times shorter edges may become where the surface bends. 1 gives a uniform mesh.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="MaximumNumberOfPoints" label="Maximum Number Of Points" command="SetMaximumNumberOfPoints"
                         number_of_elements="1" default_values="500000" panel_visibility="advanced">
        <IntRangeDomain name="range" min="100" max="100000000"/>
        <Documentation>The surface stops growing here, with a warning. It also bounds the time taken.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Triangulate" label="Triangulate" command="SetTriangulate"
                         number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>Cut every quad in two along its shorter diagonal.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="FrontSolver" label="Front Solver" command="SetFrontSolver"
                         number_of_elements="1" default_values="0" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Clamped Sweeps"/>
          <Entry value="1" text="Least Norm"/>
        </EnumerationDomain>
        <Documentation>How each vertex's step is found. Least Norm is the method of Schulze et al.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Advance" label="Advance" command="SetAdvance"
                            number_of_elements="1" default_values="1" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0.05" max="100"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="FrontSolver" values="1"/>
        </Hints>
        <Documentation>Least Norm's mu. Less squares the front sooner; more moves it on faster.</Documentation>
      </DoubleVectorProperty>
      <PropertyGroup label="Integration">
        <Property name="IntegrationDirection"/>
        <Property name="MaximumStreamlineLength"/>
        <Property name="TerminalSpeed"/>
        <Property name="FrontSolver"/>
        <Property name="Advance"/>
      </PropertyGroup>
      <PropertyGroup label="Mesh">
        <Property name="EdgeLength"/>
        <Property name="Refinement"/>
        <Property name="Defaults"/>
        <Property name="MaximumNumberOfPoints"/>
        <Property name="Triangulate"/>
      </PropertyGroup>
      <Hints>
        <ShowInMenu category="Strandline"/>
        <Visibility replace_input="2"/>
        <Representation view="RenderView" port="0" type="StrandlineFlowRepresentation"/>
        <RepresentationType view="RenderView" port="0" type="Streamline Stripes"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
  <ProxyGroup name="sources">
    <SourceProxy name="FlowOrthogonalStreamSurfaceSource" label="Flow-Orthogonal Stream Surface Source"
                 class="strandline.filters.flow_orthogonal_stream_surface.FlowOrthogonalStreamSurfaceSource"
                 si_class="vtkSIPythonSourceProxy">
      <Documentation short_help="A stream surface in an analytic flow, such as the Lorenz manifold.">
        Grows a stream surface in a well-known flow or in one that you type, with no input. The seed starts as that of
        the Lorenz manifold. Until you move it, every other field uses a seed of its own instead.
      </Documentation>
      <StringVectorProperty name="Summary" label="Summary" command="GetSummary" number_of_elements="1"
                            information_only="1" panel_visibility="default">
        <Documentation>The size of the surface.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="Live" label="Live" number_of_elements="1" default_values="1">
        <BooleanDomain name="bool"/>
        <Hints><Follows properties="Point1 Point2 Center Normal Radius"/></Hints>
        <Documentation>In the GUI, follow the seed during a drag, with no Apply.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Field" label="Field" command="SetField" number_of_elements="1" default_values="2">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Tornado"/>
          <Entry value="1" text="ABC"/>
          <Entry value="2" text="Lorenz"/>
          <Entry value="3" text="Saddle"/>
          <Entry value="4" text="Sinus"/>
          <Entry value="5" text="Focus Sink"/>
          <Entry value="6" text="Unsteady Vortex"/>
          <Entry value="7" text="Formula"/>
        </EnumerationDomain>
        <Documentation>The flow to follow. One that changes is taken at time 0.</Documentation>
      </IntVectorProperty>
      <StringVectorProperty name="Formula" label="Formula" command="SetFormula" number_of_elements="1"
                            default_values="-y, x, 0.3">
        <Hints><PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Field" value="7"/></Hints>
        <Documentation>
          The three components, with commas between them. Use x, y, z, t, pi, e, + - * / ^ and sin, cos, tan, asin,
          acos, atan, atan2, sinh, cosh, tanh, exp, log, sqrt, abs, sign, floor, hypot, min, max.
        </Documentation>
      </StringVectorProperty>
      <DoubleVectorProperty name="Bounds" label="Bounds" command="SetBounds" number_of_elements="6"
                            default_values="-2 2 -2 2 -2 2">
        <Hints><PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Field" value="7"/></Hints>
        <Documentation>The box in which the formula is sampled: the least and greatest x, then y, then z.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="Resolution" label="Resolution" command="SetResolution"
                         number_of_elements="1" default_values="64">
        <IntRangeDomain name="range" min="2" max="256"/>
        <Documentation>Grid points along each side of a cube. Other boxes get about as many points in all.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="SeedType" label="Seed Type" command="SetSeedType"
                         number_of_elements="1" default_values="1">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Line"/>
          <Entry value="1" text="Circle"/>
          <Entry value="2" text="Point"/>
        </EnumerationDomain>
        <Documentation>
          The curve that the surface starts from. Point grows one across the flow, from Center out to Radius.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Point1" label="Point1" command="SetPoint1"
                            number_of_elements="3" default_values="-1 1.2828 -2.5"
                            unset_when="zero" unset_with="Point2" default_only_for="Field=Lorenz">
        <Documentation>
          One end of the line. While both ends are at their defaults, the field has its own line.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Point2" label="Point2" command="SetPoint2"
                            number_of_elements="3" default_values="1 -1.2828 2.5">
        <Documentation>The other end of the line.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Center" label="Center" command="SetCenter"
                            number_of_elements="3" default_values="0 0 0" unset_when="zero" unset_with="Radius"
                            default_only_for="Field=Lorenz">
        <Documentation>
          The middle of the circle or grown curve. While it and Radius are at their defaults, the field has its own.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Normal" label="Normal" command="SetNormal"
                            number_of_elements="3" default_values="1.2828 1 0" unset_when="zero"
                            default_only_for="Field=Lorenz">
        <Documentation>The axis of the circle. All zero faces it into the flow.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Radius" label="Radius" command="SetRadius"
                            number_of_elements="1" default_values="3">
        <Documentation>The radius of the circle, or how far the grown curve goes each way.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="IntegrationDirection" label="Integration Direction" command="SetIntegrationDirection"
                         number_of_elements="1" default_values="2">
        <EnumerationDomain name="enum">
          <Entry value="0" text="FORWARD"/>
          <Entry value="1" text="BACKWARD"/>
          <Entry value="2" text="BOTH"/>
        </EnumerationDomain>
        <Documentation>Grow the surface with the flow, against it, or both ways as one mesh.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="MaximumStreamlineLength" label="Maximum Streamline Length" command="SetMaximumStreamlineLength"
                            number_of_elements="1" default_values="0" unset_when="zero">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          How far the surface goes from the seed, along the flow. 0 suits the chosen field.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="TerminalSpeed" label="Terminal Speed" command="SetTerminalSpeed"
                            number_of_elements="1" default_values="0" panel_visibility="advanced" unset_when="zero">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>The surface ends where the flow is slower than this, as in a scan's noise.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="EdgeLength" label="Edge Length" command="SetEdgeLength"
                            number_of_elements="1" default_values="0" unset_when="zero">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          The size of the cells where the surface is flat. 0 follows the seed and the cells; the output's field
          array EdgeLength has the value on the seed.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="Defaults" label="Defaults" command="SetDefaults" number_of_elements="1"
                         default_values="-1" in_older_states="From Box" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="From Flow"/>
          <Entry value="1" text="From Box"/>
        </EnumerationDomain>
        <Documentation>
          Where the lengths and the seed come from while they are unset. From Flow follows the cells and the flow's
          features, and closes a closed orbit once. From Box takes shares of the data's box, as older states do.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Refinement" label="Refinement" command="SetRefinement"
                            number_of_elements="1" default_values="4" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="1" max="16"/>
        <Documentation>
          How many times shorter edges may become where the surface bends. 1 gives a uniform mesh.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="MaximumNumberOfPoints" label="Maximum Number Of Points" command="SetMaximumNumberOfPoints"
                         number_of_elements="1" default_values="500000" panel_visibility="advanced">
        <IntRangeDomain name="range" min="100" max="100000000"/>
        <Documentation>The surface stops growing here, with a warning. It also bounds the time taken.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Triangulate" label="Triangulate" command="SetTriangulate"
                         number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>Cut every quad in two along its shorter diagonal.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="FrontSolver" label="Front Solver" command="SetFrontSolver"
                         number_of_elements="1" default_values="0" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Clamped Sweeps"/>
          <Entry value="1" text="Least Norm"/>
        </EnumerationDomain>
        <Documentation>How each vertex's step is found. Least Norm is the method of Schulze et al.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Advance" label="Advance" command="SetAdvance"
                            number_of_elements="1" default_values="1" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0.05" max="100"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="FrontSolver" values="1"/>
        </Hints>
        <Documentation>Least Norm's mu. Less squares the front sooner; more moves it on faster.</Documentation>
      </DoubleVectorProperty>
      <PropertyGroup label="Flow">
        <Property name="Field"/>
        <Property name="Formula"/>
        <Property name="Bounds"/>
        <Property name="Resolution"/>
      </PropertyGroup>
      <PropertyGroup label="Seed">
        <Property name="SeedType"/>
      </PropertyGroup>
      <PropertyGroup label="Line" panel_widget="InteractiveLine">
        <Property function="Point1WorldPosition" name="Point1"/>
        <Property function="Point2WorldPosition" name="Point2"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="SeedType" values="0"/>
        </Hints>
      </PropertyGroup>
      <PropertyGroup label="Center And Radius" panel_widget="InteractiveSphere">
        <Property function="Center" name="Center"/>
        <Property function="Radius" name="Radius"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="SeedType" values="1 2"/>
        </Hints>
      </PropertyGroup>
      <PropertyGroup label="Circle">
        <Property name="Normal"/>
        <Hints>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="SeedType" values="1"/>
        </Hints>
      </PropertyGroup>
      <PropertyGroup label="Integration">
        <Property name="IntegrationDirection"/>
        <Property name="MaximumStreamlineLength"/>
        <Property name="TerminalSpeed"/>
        <Property name="FrontSolver"/>
        <Property name="Advance"/>
      </PropertyGroup>
      <PropertyGroup label="Mesh">
        <Property name="EdgeLength"/>
        <Property name="Refinement"/>
        <Property name="Defaults"/>
        <Property name="MaximumNumberOfPoints"/>
        <Property name="Triangulate"/>
      </PropertyGroup>
      <Hints>
        <ShowInMenu category="Strandline"/>
        <Visibility replace_input="2"/>
        <Representation view="RenderView" port="0" type="StrandlineFlowRepresentation"/>
        <RepresentationType view="RenderView" port="0" type="Streamline Stripes"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
