<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="ICPRegistration" label="ICP Registration" si_class="vtkSIPythonSourceProxy"
                 class="strandline.filters.icp_registration.ICPRegistration">
      <Documentation short_help="Move the input onto a target, from any pose.">
        Rotates and translates the input until it lies on the target, by iterative closest points. The two may start in
        any pose, overlap only in part, and have clutter. It warns if the fit is poor or ambiguous.
      </Documentation>
      <InputProperty name="Input" command="SetInputConnection" port_index="0">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Documentation>The data set to move.</Documentation>
      </InputProperty>
      <InputProperty name="Target" command="SetInputConnection" port_index="1">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Documentation>The data set that stays. It may be a surface, lines, a volume or bare points.</Documentation>
      </InputProperty>
      <StringVectorProperty name="Summary" label="Summary" command="GetSummary" number_of_elements="1"
                            information_only="1" panel_visibility="default">
        <Documentation>The RMS error, the overlap, and the scale if that is fitted.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="Method" label="Method" command="SetMethod" number_of_elements="1"
                         default_values="-1" in_older_states="Plain">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Robust"/>
          <Entry value="1" text="Plain"/>
        </EnumerationDomain>
        <Documentation>
          Robust matches surfaces, finds the overlap and the pose, and judges the fit. Plain is what older states do: it
          fits from one start to the target's points, and says only whether it came to rest.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Metric" label="Metric" command="SetMetric"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Point To Plane"/>
          <Entry value="1" text="Point To Point"/>
        </EnumerationDomain>
        <Documentation>
          Point To Plane lets the input slide along the target's surface, so it needs fewer steps and does not catch on
          the sampling. Where points are matched, the planes are fitted to them.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="OutlierFraction" label="Outlier Fraction" command="SetOutlierFraction"
                            number_of_elements="1" default_values="-1" unset_when="negative">
        <DoubleRangeDomain name="range" max="0.95"/>
        <Documentation>
          The share of the input, the farthest from the target, that each step ignores. A negative value finds the
          overlap from the data.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="StartFrom" label="Start From" command="SetStartFrom"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Automatic"/>
          <Entry value="1" text="Current Position"/>
          <Entry value="2" text="Matched Centroids"/>
          <Entry value="3" text="Any Pose"/>
        </EnumerationDomain>
        <Documentation>
          Automatic tries the current position and matched centroids, and searches all poses if neither gives a good
          fit. Any Pose always searches.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="AllowScaling" label="Allow Scaling" command="SetAllowScaling"
                         number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>Fit one scale too, as for other units or a model from photographs.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="MaximumIterations" label="Maximum Iterations" command="SetMaximumIterations"
                         number_of_elements="1" default_values="100">
        <IntRangeDomain name="range" min="1" max="100000"/>
        <Documentation>If the input is still moving after this many steps, the filter stops and warns.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Tolerance" label="Tolerance" command="SetTolerance"
                            number_of_elements="1" default_values="1e-6" panel_visibility="advanced">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>A step shorter than this share of the input's size ends the search.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="MaximumNumberOfPoints" label="Maximum Number Of Points" command="SetMaximumNumberOfPoints"
                         number_of_elements="1" default_values="20000" panel_visibility="advanced" unset_when="zero">
        <IntRangeDomain name="range" min="0"/>
        <Documentation>
          How many of the input's points are matched, picked at random and always the same. 0 takes all. The error is
          measured on all of them either way.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="TransformAllInputVectors" label="Transform All Input Vectors"
                         command="SetTransformAllInputVectors" number_of_elements="1" default_values="1"
                         panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>
          Turn every floating-point array of three components with the points. Off turns only the active vectors and
          normals.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="AddVertices" label="Add Vertices" command="SetAddVertices"
                         number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>
          Give a cloud that has no cells, or only poly-vertices, one vertex per point, so that Threshold can pick single
          points. It starts on in the GUI.
        </Documentation>
      </IntVectorProperty>
      <PropertyGroup label="Fit">
        <Property name="Method"/>
        <Property name="Metric"/>
        <Property name="OutlierFraction"/>
        <Property name="StartFrom"/>
        <Property name="AllowScaling"/>
        <Property name="TransformAllInputVectors"/>
      </PropertyGroup>
      <PropertyGroup label="Effort">
        <Property name="MaximumIterations"/>
        <Property name="Tolerance"/>
        <Property name="MaximumNumberOfPoints"/>
      </PropertyGroup>
      <Hints>
        <ShowInMenu category="Strandline"/>
        <Visibility replace_input="0"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
