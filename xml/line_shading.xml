<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="LineShading" label="Line Shading" si_class="vtkSIPythonSourceProxy"
                 class="strandline.filters.line_shading.LineShading">
      <Documentation short_help="Light any lines, and darken those that lie deep among others.">
        Gives lines from any source the look of the suite's own: colours by direction or speed, light, and ambient
        occlusion, which shows depth from every side.
      </Documentation>
      <InputProperty name="Input" command="SetInputConnection" port_index="0">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Documentation>Streamlines, a tractogram, or any other lines.</Documentation>
      </InputProperty>
      <DoubleVectorProperty name="OcclusionStrength" label="Occlusion Strength" command="SetOcclusionStrength"
                            number_of_elements="1" default_values="1">
        <DoubleRangeDomain name="range" min="0" max="4"/>
        <Documentation>How dark the deep lines are. 0 turns occlusion off, and 1 is what the other filters show.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="JoinPieces" label="Join Pieces" command="SetJoinPieces"
                         number_of_elements="1" default_values="1" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>
          Treat the two halves of a streamline, its pieces from several ranks, and the two-point cells that Clip makes
          of it as one curve. Fibres that merely touch stay apart.
        </Documentation>
      </IntVectorProperty>
      <Hints>
        <ShowInMenu category="Strandline"/>
        <Representation view="RenderView" port="0" type="StrandlineShadedLinesRepresentation"/>
        <RepresentationType view="RenderView" port="0" type="Shaded Lines"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
