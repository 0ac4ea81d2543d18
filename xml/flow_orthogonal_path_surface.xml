<ServerManagerConfiguration>
  <ProxyGroup name="internal_filters">
    <!-- What all path and streak surfaces share. -->
    <SourceProxy name="StrandlineUnsteadySurface"
                 base_proxygroup="internal_filters" base_proxyname="StrandlineFlowFilter">
      <DoubleVectorProperty name="StartTimeRange" command="GetStartTimeRange" information_only="1"/>
      <DoubleVectorProperty name="StartTime" label="Start Time" command="SetStartTime"
                            number_of_elements="1" default_values="-1e300">
        <DoubleRangeDomain name="suggested" default_mode="min">
          <RequiredProperties><Property name="StartTimeRange" function="RangeInfo"/></RequiredProperties>
        </DoubleRangeDomain>
        <Documentation>
          The surface grows from this time to the current one. It starts as the first step; an earlier time means
          that step too.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="RepeatInTime" label="Repeat In Time" command="SetRepeatInTime"
                         number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>The series is one period of a flow that repeats, so the surface can go on past the last step.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="NumberOfPeriods" label="Number Of Periods" command="SetNumberOfPeriods"
                         number_of_elements="1" default_values="4">
        <IntRangeDomain name="range" min="1" max="1000"/>
        <Hints><PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="RepeatInTime" value="1"/></Hints>
        <Documentation>For how many periods the animation is given time steps. A script may ask for later times too.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="TimePeriod" label="Time Period" command="SetTimePeriod"
                            number_of_elements="1" default_values="0" unset_when="zero">
        <DoubleRangeDomain name="range" min="0"/>
        <Hints><PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="RepeatInTime" value="1"/></Hints>
        <Documentation>
          The time after which the flow repeats. 0 is the time from the first step to the last. Set it if the last step
          is not the first one over again.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="TimestepValues" label="Timestep Values" information_only="1" repeatable="1">
        <TimeStepsInformationHelper/>
        <Documentation>The input's times, and those of its repeats.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="EdgeLength" label="Edge Length" command="SetEdgeLength"
                            number_of_elements="1" default_values="0" unset_when="zero">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          The size of the cells where the surface is flat. 0 derives it from the data and the seed; the output's field
          array EdgeLength has the value used.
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
          features. From Box takes shares of the data's box, as older states do.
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
        <Documentation>
          At this size a path surface stops growing, and a streak surface drops its oldest part, with a warning. It also
          bounds the time taken.
        </Documentation>
      </IntVectorProperty>
    </SourceProxy>
    <SourceProxy name="StrandlineUnsteadySurfaceWithCustomSeed"
                 base_proxygroup="internal_filters" base_proxyname="StrandlineUnsteadySurface">
      <InputProperty name="SeedSource" label="Seed Source" command="SetInputConnection" port_index="1">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Documentation>The curves to start from, which may move with time. Lines that meet end to end are joined.</Documentation>
      </InputProperty>
    </SourceProxy>
    <SourceProxy name="StrandlineUnsteadySurfaceWithWidgets"
                 base_proxygroup="internal_filters" base_proxyname="StrandlineUnsteadySurface">
      <IntVectorProperty name="Live" label="Live" number_of_elements="1" default_values="1">
        <BooleanDomain name="bool"/>
        <Hints><Follows properties="Point1 Point2 Center Normal Radius"/></Hints>
        <Documentation>In the GUI, follow the seed during a drag, with no Apply.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="SeedType" label="Seed Type" command="SetSeedType"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Line"/>
          <Entry value="1" text="Circle"/>
          <Entry value="2" text="Point"/>
        </EnumerationDomain>
        <Documentation>
          The curve that the surface starts from. Point grows one across the flow, from Center out to Radius.
        </Documentation>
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
    </SourceProxy>
  </ProxyGroup>
  <ProxyGroup name="filters">
    <SourceProxy name="FlowOrthogonalPathSurface" label="Flow-Orthogonal Path Surface"
                 class="strandline.filters.flow_orthogonal_path_surface.FlowOrthogonalPathSurface" si_class="vtkSIPythonSourceProxy"
                 base_proxygroup="internal_filters" base_proxyname="StrandlineUnsteadySurfaceWithWidgets">
      <Documentation short_help="The paths of the particles that are on a curve at one time.">
        Follows the particles that are on the seed at Start Time through a changing flow, up to the current time. The
        mesh is mostly square quads. Press Play to see it grow.
      </Documentation>
      <IntVectorProperty name="TimeStepsInMemory" label="Time Steps In Memory" command="SetTimeStepsInMemory"
                         number_of_elements="1" default_values="16" panel_visibility="advanced">
        <IntRangeDomain name="range" min="2" max="1000"/>
        <Documentation>
          How many time steps of the vectors are kept, at 12 bytes a point each, and with its mesh if that moves. More
          let the front stay square in sheared flow, which gives more quads. The surface is the same.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Triangulate" label="Triangulate" command="SetTriangulate"
                         number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>Cut every quad in two along its shorter diagonal.</Documentation>
      </IntVectorProperty>
      <PropertyGroup label="Time">
        <Property name="StartTime"/>
        <Property name="RepeatInTime"/>
        <Property name="NumberOfPeriods"/>
        <Property name="TimePeriod"/>
        <Property name="TimeStepsInMemory"/>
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
    <SourceProxy name="FlowOrthogonalPathSurfaceWithCustomSeed" label="Flow-Orthogonal Path Surface With Custom Seed"
                 class="strandline.filters.flow_orthogonal_path_surface.FlowOrthogonalPathSurfaceWithCustomSeed"
                 si_class="vtkSIPythonSourceProxy"
                 base_proxygroup="internal_filters" base_proxyname="StrandlineUnsteadySurfaceWithCustomSeed">
      <Documentation short_help="The paths of the particles that are on any curves at one time.">
        Follows the particles that are on the lines of another source at Start Time through a changing flow, up to the
        current time. Press Play to see it grow.
      </Documentation>
      <IntVectorProperty name="TimeStepsInMemory" label="Time Steps In Memory" command="SetTimeStepsInMemory"
                         number_of_elements="1" default_values="16" panel_visibility="advanced">
        <IntRangeDomain name="range" min="2" max="1000"/>
        <Documentation>
          How many time steps of the vectors are kept, at 12 bytes a point each, and with its mesh if that moves. More
          let the front stay square in sheared flow, which gives more quads. The surface is the same.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Triangulate" label="Triangulate" command="SetTriangulate"
                         number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>Cut every quad in two along its shorter diagonal.</Documentation>
      </IntVectorProperty>
      <PropertyGroup label="Time">
        <Property name="StartTime"/>
        <Property name="RepeatInTime"/>
        <Property name="NumberOfPeriods"/>
        <Property name="TimePeriod"/>
        <Property name="TimeStepsInMemory"/>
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
