<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="FarthestPointSampling" label="Farthest Point Sampling" si_class="vtkSIPythonSourceProxy"
                 class="strandline.filters.farthest_point_sampling.FarthestPointSampling">
      <Documentation short_help="Pick evenly spread points.">
        Picks points one by one, each as far as possible from those before it. Any first part of the output is evenly
        spread too, which suits glyphs, seeds and levels of detail.
      </Documentation>
      <InputProperty name="Input" command="SetInputConnection" port_index="0">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Documentation>The data set whose points are sampled.</Documentation>
      </InputProperty>
      <IntVectorProperty name="NumberOfSamples" label="Number Of Samples" command="SetNumberOfSamples"
                         number_of_elements="1" default_values="1000">
        <IntRangeDomain name="range" min="0"/>
        <Documentation>How many points to pick. If the input has fewer, all come out, in sampling order.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="StartId" label="Start Id" command="SetStartId"
                         number_of_elements="1" default_values="0">
        <IntRangeDomain name="range" min="0"/>
        <Documentation>The id of the first sample.</Documentation>
      </IntVectorProperty>
      <Hints>
        <ShowInMenu category="Strandline"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
