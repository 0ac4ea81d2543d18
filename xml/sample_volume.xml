<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="SampleVolume" label="Sample Volume" si_class="vtkSIPythonSourceProxy"
                 class="strandline.filters.sample_volume.SampleVolume">
      <Documentation short_help="Give fibres the values of an image or an atlas along them.">
        Gives each point of the input the volume's value there, or NaN outside it. The input keeps its cells, its
        arrays and its look.
      </Documentation>
      <InputProperty name="Input" command="SetInputConnection" port_index="0">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Documentation>Fibres, streamlines, or any other data set.</Documentation>
      </InputProperty>
      <InputProperty name="Volume" command="SetInputConnection" port_index="1">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type">
          <DataType value="vtkImageData"/><DataType value="vtkStructuredGrid"/><DataType value="vtkRectilinearGrid"/>
        </DataTypeDomain>
        <InputArrayDomain name="input_array" attribute_type="any-except-field" optional="1"/>
        <Documentation>An image, or any grid with even steps.</Documentation>
      </InputProperty>
      <StringVectorProperty name="Summary" label="Summary" command="GetSummary" number_of_elements="1"
                            information_only="1" panel_visibility="default">
        <Documentation>How many points lie in the volume, where it has a value.</Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="Array" label="Array" command="SetInputArrayToProcess"
                            number_of_elements="5" element_types="0 0 0 0 2" animateable="0">
        <ArrayListDomain name="array_list" attribute_type="Scalars" input_domain_name="input_array">
          <RequiredProperties><Property name="Volume" function="Input"/></RequiredProperties>
        </ArrayListDomain>
        <Hints><NoDefault/><PreferredArray/></Hints>
        <Documentation>The volume's array to sample.</Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="ResultArrayName" label="Result Array Name" command="SetResultArrayName"
                            number_of_elements="1" default_values="Values">
        <Documentation>
          The name of the new point array. If the input has one of that name, a number is added, with a warning.
        </Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="Interpolation" label="Interpolation" command="SetInterpolation"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Automatic"/>
          <Entry value="1" text="Trilinear"/>
          <Entry value="2" text="Nearest"/>
        </EnumerationDomain>
        <Documentation>Automatic takes the nearest voxel of what was read as labels, and is trilinear otherwise.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="AddPoints" label="Add Points" command="SetAddPoints"
                         number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>
          First split the lines' segments into pieces of at most a quarter of a voxel. Use it for a profile of fibres whose
          steps are longer than a voxel.
        </Documentation>
      </IntVectorProperty>
      <Hints>
        <ShowInMenu category="Strandline"/>
        <Visibility replace_input="2"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
