<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="StreakSurface" label="Streak Surface"
                 class="strandline.filters.streak_surface.StreakSurface" si_class="vtkSIPythonSourceProxy"
                 base_proxygroup="internal_filters" base_proxyname="StrandlineUnsteadySurfaceWithWidgets">
      <Documentation short_help="The sheet of dye that a curve gives off in a changing flow.">
        Releases particles all along the seed from Start Time on, and shows the sheet that they make at the current
        time. Press Play to see it move.
      </Documentation>
      <PropertyGroup label="Time">
        <Property name="StartTime"/>
        <Property name="RepeatInTime"/>
        <Property name="NumberOfPeriods"/>
        <Property name="TimePeriod"/>
      </PropertyGroup>
      <PropertyGroup label="Mesh">
        <Property name="EdgeLength"/>
        <Property name="Refinement"/>
        <Property name="Defaults"/>
        <Property name="MaximumNumberOfPoints"/>
      </PropertyGroup>
      <Hints>
        <ShowInMenu category="Strandline"/>
        <Visibility replace_input="2"/>
        <Representation view="RenderView" port="0" type="StrandlineFlowRepresentation"/>
        <RepresentationType view="RenderView" port="0" type="Streamline Stripes"/>
      </Hints>
    </SourceProxy>
    <SourceProxy name="StreakSurfaceWithCustomSeed" label="Streak Surface With Custom Seed"
                 class="strandline.filters.streak_surface.StreakSurfaceWithCustomSeed"
                 si_class="vtkSIPythonSourceProxy"
                 base_proxygroup="internal_filters" base_proxyname="StrandlineUnsteadySurfaceWithCustomSeed">
      <Documentation short_help="The sheet of dye that any curves give off in a changing flow.">
        Releases particles all along the lines of another source, such as a trailing edge, from Start Time on. The
        lines may move. Press Play to see the sheet move.
      </Documentation>
      <PropertyGroup label="Time">
        <Property name="StartTime"/>
        <Property name="RepeatInTime"/>
        <Property name="NumberOfPeriods"/>
        <Property name="TimePeriod"/>
      </PropertyGroup>
      <PropertyGroup label="Mesh">
        <Property name="EdgeLength"/>
        <Property name="Refinement"/>
        <Property name="Defaults"/>
        <Property name="MaximumNumberOfPoints"/>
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
