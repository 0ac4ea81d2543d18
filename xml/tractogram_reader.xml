<ServerManagerConfiguration>
  <ProxyGroup name="sources">
    <SourceProxy name="TractogramReader" label="Tractogram Reader" si_class="vtkSIPythonSourceProxy"
                 class="strandline.filters.tractogram_reader.TractogramReader">
      <Documentation short_help="Read a .trk, .tck, .trx or .tt.gz file.">
        Reads a tractogram in RAS+ world millimetres, with its arrays, groups and header, coloured by direction.
      </Documentation>
      <StringVectorProperty name="FileName" label="File Name" command="AddFileName" clean_command="RemoveAllFileNames"
                            repeat_command="1" number_of_elements="0" panel_visibility="never">
        <FileListDomain name="files"/>
        <Documentation>The file to read, or several to read as one.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="Stride" label="Stride" command="SetStride"
                         number_of_elements="1" default_values="1">
        <IntRangeDomain name="range" min="1"/>
        <Documentation>Load every n-th fibre. The others are never held in memory.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="MaximumNumberOfFibers" label="Maximum Number Of Fibers" command="SetMaximumNumberOfFibers"
                         number_of_elements="1" default_values="0" unset_when="zero">
        <IntRangeDomain name="range" min="0"/>
        <Documentation>Stop after this many fibres of each file have been loaded. 0 sets no limit.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="AmbientOcclusion" label="Ambient Occlusion" command="SetAmbientOcclusion"
                         number_of_elements="1" default_values="1">
        <BooleanDomain name="bool"/>
        <Documentation>Darken fibres that lie deep among others, so that depth shows. Off, a file opens sooner.</Documentation>
      </IntVectorProperty>
      <StringVectorProperty name="SideFiles" label="Side Files" command="AddSideFile" clean_command="RemoveAllSideFiles"
                            repeat_command="1" number_of_elements="0" panel_widget="file_list">
        <FileListDomain name="files"/>
        <Hints><FileChooser extensions="tsf txt csv tsv" file_description="Scalars and Weights"/></Hints>
        <Documentation>
          MRtrix files with values for these fibres: .tsf scalars, or text such as SIFT2 weights. Each becomes an array
          under its stem. A .tsf with the stem of a .tck is found by itself.
        </Documentation>
      </StringVectorProperty>
      <Hints>
        <ReaderFactory extensions="trk trk.gz tck trx TRK TRK.GZ TRK.gz TCK TRX Trk Tck Trx tck.gz TCK.GZ TCK.gz tt.gz TT.GZ TT.gz"
                       file_description="Tractogram Files"/>
        <ReaderFactory extensions="trx TRX Trx" is_directory="1" file_description="TRX Folders"/>
        <Representation view="RenderView" port="0" type="StrandlineShadedLinesRepresentation"/>
        <RepresentationType view="RenderView" port="0" type="Shaded Lines"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
