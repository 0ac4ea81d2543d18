<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="DensityPeakClustering" label="Density Peak Clustering" si_class="vtkSIPythonSourceProxy"
                 class="strandline.filters.density_peak_clustering.DensityPeakClustering">
      <Documentation short_help="Group points round the peaks of their density.">
        Finds clusters of any shape in 2D or 3D points. A centre is a point that is dense and far from any denser one;
        every other point joins its nearest denser point. The second output is the decision graph, in which the centres
        stand out.
      </Documentation>
      <InputProperty name="Input" command="SetInputConnection" port_index="0">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Documentation>The points to cluster.</Documentation>
      </InputProperty>
      <StringVectorProperty name="Summary" label="Summary" command="GetSummary" number_of_elements="1"
                            information_only="1" panel_visibility="default">
        <Documentation>The number of clusters, and the radius that was used.</Documentation>
      </StringVectorProperty>
      <DoubleVectorProperty name="Radius" label="Radius" command="SetRadius"
                            number_of_elements="1" default_values="0" unset_when="zero">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          The distance within which points count towards the density. 0 takes one that holds about 2% of the points, and
          at most about 500.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="Kernel" label="Kernel" command="SetKernel"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Cutoff"/>
          <Entry value="1" text="Gaussian"/>
        </EnumerationDomain>
        <Documentation>
          Cutoff counts the other points closer than the radius. Gaussian weighs them by distance, out to three radii,
          which is slower and better for few points.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="NumberOfClusters" label="Number Of Clusters" command="SetNumberOfClusters"
                         number_of_elements="1" default_values="0" unset_when="zero">
        <IntRangeDomain name="range" min="0"/>
        <Documentation>
          How many centres to take, by falling density times delta. 0 finds them by the Count Rule.
          Changing it repeats no search.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="CountRule" label="Count Rule" command="SetCountRule" number_of_elements="1"
                         default_values="-1" in_older_states="Steepest Fall" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Every Peak"/>
          <Entry value="1" text="Steepest Fall"/>
        </EnumerationDomain>
        <Documentation>
          How the clusters are found while their number is 0. Every Peak takes each peak that a valley parts from the
          others, however small. Steepest Fall cuts where density times delta falls most, as older states do.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Method" label="Method" command="SetMethod"
                         number_of_elements="1" default_values="0" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Automatic"/>
          <Entry value="1" text="Query Table"/>
          <Entry value="2" text="KD-Tree"/>
        </EnumerationDomain>
        <Documentation>How the nearest denser points are found. All give the same answers.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="AddVertices" label="Add Vertices" command="SetAddVertices"
                         number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>
          Give a cloud that has no cells, or only poly-vertices, one vertex per point, so that Threshold can pick single
          points. It starts on in the GUI.
        </Documentation>
      </IntVectorProperty>
      <OutputPort name="Clusters" index="0"/>
      <OutputPort name="Decision Graph" index="1"/>
      <PropertyGroup label="Density">
        <Property name="Radius"/>
        <Property name="Kernel"/>
      </PropertyGroup>
      <PropertyGroup label="Clusters">
        <Property name="NumberOfClusters"/>
        <Property name="CountRule"/>
        <Property name="Method"/>
      </PropertyGroup>
      <Hints>
        <ShowInMenu category="Strandline"/>
        <View type="None" port="1"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
