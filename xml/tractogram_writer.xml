<ServerManagerConfiguration>
  <ProxyGroup name="writers">
    <WriterProxy supports_parallel="1" name="TractogramWriter" label="Tractogram Writer" si_class="vtkSIPythonSourceProxy"
                 class="strandline.filters.tractogram_writer.TractogramWriter">
      <Documentation short_help="Write lines as a .trk, .tck or .trx file.">
        Writes any lines as a tractogram, with the arrays that the format can hold. A failure leaves an earlier file
        whole.
      </Documentation>
      <InputProperty name="Input" command="SetInputConnection" port_index="0">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Documentation>The lines to save.</Documentation>
      </InputProperty>
      <StringVectorProperty name="FileName" label="File Name" command="SetFileName" number_of_elements="1"
                            panel_visibility="never">
        <Documentation>The file to write. Its extension chooses the format.</Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="ReferenceImage" label="Reference Image" command="SetReferenceImage"
                            number_of_elements="1" default_values="">
        <FileListDomain name="files"/>
        <Hints><FileChooser extensions="nii nii.gz mgz mgh trk trk.gz trx" file_description="Images and Tractograms"/></Hints>
        <Documentation>
          The image that the fibres lie in, or a .trk or .trx with its grid. The file gets that voxel grid, so that DIPY
          loads it against the image. If empty, the fibres keep the grid that they came with.
        </Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="SelectedOnly" label="Selected Only" command="SetSelectedOnly"
                         number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>Save only the curves whose cell array Selected is not 0, and not the faded ones.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="SaveWorkingArrays" label="Save Working Arrays" command="SetSaveWorkingArrays"
                         number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>
          Also save the arrays that the suite's filters have added, such as Distance, ClusterId and CurveId. Those from
          your files and from other filters are always saved.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="JoinPieces" label="Join Pieces" command="SetJoinPieces"
                         number_of_elements="1" default_values="1">
        <BooleanDomain name="bool"/>
        <Documentation>
          Treat the two halves of a streamline, its pieces from several ranks, and the two-point cells that Clip makes
          of it as one curve. Fibres that merely touch stay apart.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="InputSpace" label="Input Space" command="SetInputSpace"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Automatic"/>
          <Entry value="1" text="RAS"/>
          <Entry value="2" text="LPS"/>
        </EnumerationDomain>
        <Documentation>
          The space that the lines are in. Those in LPS are turned into the RAS of tractogram files. Automatic follows
          what 3D Slicer declares in its files, and otherwise takes RAS.
        </Documentation>
      </IntVectorProperty>
      <Hints>
        <Property name="Input" show="0"/>
        <Property name="FileName" show="0"/>
        <!-- ParaView chooses a writer by the last extension alone, and so needs gz for trk.gz and tck.gz. -->
        <WriterFactory extensions="trx trk tck TRX TRK TCK Trx Trk Tck trk.gz tck.gz gz GZ" file_description="Tractogram Files"/>
      </Hints>
    </WriterProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
