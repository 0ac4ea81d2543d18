<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="EvenStreamlines" label="Even Streamlines" si_class="vtkSIPythonSourceProxy"
                 class="strandline.filters.even_streamlines.EvenStreamlines"
                 base_proxygroup="internal_filters" base_proxyname="StrandlineFlowFilter">
      <Documentation short_help="Fill a volume, a plane or a wall with evenly spaced streamlines.">
        Fills a volume, a plane or a curved wall with long streamlines at an even distance from each other. It needs no
        seeds. On a wall, the lines keep to it.
      </Documentation>
      <DoubleVectorProperty name="Separation" label="Separation" command="SetSeparation"
                            number_of_elements="1" default_values="0" unset_when="zero">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          The distance between neighbouring lines. No two come nearer than half of it. 0 derives it from the data;
          Summary and the output's field array Separation have the value used.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="TerminalSpeed" label="Terminal Speed" command="SetTerminalSpeed"
                            number_of_elements="1" default_values="-1" unset_when="negative">
        <Documentation>
          There are no lines where the flow is slower than this. A negative value means 0, unless the field is mostly
          slow noise, as round the vessels in a scan; Summary then has the value used.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="MaximumNumberOfPoints" label="Maximum Number Of Points" command="SetMaximumNumberOfPoints"
                         number_of_elements="1" default_values="10000000" panel_visibility="advanced">
        <IntRangeDomain name="range" min="100" max="100000000"/>
        <Documentation>A Separation that needs more points is refused. A point takes about 400 bytes while the filter runs.</Documentation>
      </IntVectorProperty>
      <Hints>
        <ShowInMenu category="Strandline"/>
        <Visibility replace_input="1"/>
        <Representation view="RenderView" port="0" type="StrandlineShadedLinesRepresentation" line_width="2"/>
        <RepresentationType view="RenderView" port="0" type="Shaded Lines"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
