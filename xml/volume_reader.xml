<ServerManagerConfiguration>
  <ProxyGroup name="sources">
    <SourceProxy name="VolumeReader" label="Volume Reader" si_class="vtkSIPythonSourceProxy"
                 class="strandline.filters.volume_reader.VolumeReader">
      <Documentation short_help="Read a .nii, .nii.gz, .mgz or .mgh file.">
        Reads an image, a mask or an atlas in RAS+ world millimetres, where tractograms lie too.
      </Documentation>
      <StringVectorProperty name="FileName" label="File Name" command="SetFileName"
                            number_of_elements="1" panel_visibility="never">
        <FileListDomain name="files"/>
        <Documentation>The file to read.</Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="Summary" label="Summary" command="GetSummary" number_of_elements="1"
                            information_only="1" panel_visibility="default">
        <Documentation>The size of the volume, and whether it was read as labels or as measures.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="Contents" label="Contents" command="SetContents" number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Automatic"/>
          <Entry value="1" text="Labels"/>
          <Entry value="2" text="Measures"/>
        </EnumerationDomain>
        <Documentation>
          Whether the values name regions, as in an atlas or a mask, or measure something. Labels are drawn in distinct
          colours and never interpolated. Automatic judges by the header, the label table and the values.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Voxels" label="Voxels" command="SetVoxels" number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Automatic"/>
          <Entry value="1" text="Points"/>
          <Entry value="2" text="Cells"/>
        </EnumerationDomain>
        <Documentation>
          Make each voxel a point at its centre, which suits Contour, or a cell, which suits Threshold. Automatic makes
          cells of labels and points of measures.
        </Documentation>
      </IntVectorProperty>
      <StringVectorProperty name="LabelTable" label="Label Table" command="SetLabelTable"
                            number_of_elements="1" default_values="">
        <FileListDomain name="files"/>
        <Hints><FileChooser extensions="txt tsv csv lut ctbl label" file_description="Label Tables"/></Hints>
        <Documentation>
          A file with the labels' names and colours, such as FreeSurferColorLUT.txt. If empty, a table beside the volume
          with the same stem is used.
        </Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="FourthAxis" label="Fourth Axis" command="SetFourthAxis"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Automatic"/>
          <Entry value="1" text="Time"/>
          <Entry value="2" text="Components"/>
        </EnumerationDomain>
        <Documentation>
          Read the volumes of a 4D file as time steps, or as the components of one array. Automatic makes a vector of
          three volumes, and time steps of any other number.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="TimestepValues" label="Timestep Values" information_only="1" repeatable="1">
        <TimeStepsInformationHelper/>
        <Documentation>The numbers of the volumes in a series, from 0.</Documentation>
      </DoubleVectorProperty>
      <StringVectorProperty name="Look" label="Look" command="GetLook" number_of_elements="1"
                            information_only="1" panel_visibility="never">
        <Documentation>The window or the labels, from which the client makes a colour map.</Documentation>
      </StringVectorProperty>
      <Hints>
        <Representation view="RenderView" port="0" type="StrandlineVolumeRepresentation"/>
        <RepresentationType view="RenderView" port="0" type="Orthogonal Slices"/>
        <ReaderFactory extensions="nii nii.gz mgz mgh mgh.gz NII NII.GZ NII.gz nii.GZ MGZ MGH Nii Nii.gz"
                       file_description="NIfTI and FreeSurfer Volumes"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
