<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="StreakSurface" label="Streak Surface"
                 class="strandline.filters.streak_surface.StreakSurface" si_class="vtkSIPythonSourceProxy"
                 base_proxygroup="internal_filters" base_proxyname="StrandlineUnsteadySurface">
      <Documentation short_help="The sheet of dye that a curve gives off in a changing flow.">
        Releases particles all along the seed from Start Time on, and shows the sheet that they make at the current
        time. Press Play to see it move.
      </Documentation>
      <PropertyGroup label="Time">
        <Property name="StartTime"/>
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
