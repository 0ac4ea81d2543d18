<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="ICPRegistration" label="ICP Registration" si_class="vtkSIPythonSourceProxy"
                 class="strandline.filters.icp_registration.ICPRegistration">
      <Documentation short_help="Move the input rigidly onto a target.">
        Rotates and translates the input until its points lie as near as they can to the target's, by iterative closest
        points. It finds the nearest good fit, so the two should start within about 30 degrees of each other.
      </Documentation>
      <InputProperty name="Input" command="SetInputConnection" port_index="0">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Documentation>The data set to move.</Documentation>
      </InputProperty>
      <InputProperty name="Target" command="SetInputConnection" port_index="1">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Documentation>The data set that stays. Its points are matched, so they should be dense.</Documentation>
      </InputProperty>
      <IntVectorProperty name="Metric" label="Metric" command="SetMetric"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Point To Plane"/>
          <Entry value="1" text="Point To Point"/>
        </EnumerationDomain>
        <Documentation>
          Point To Plane lets the input slide along the target's surface, so it needs fewer steps and does not catch on
          the sampling. The planes are fitted to the target's points.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="OutlierFraction" label="Outlier Fraction" command="SetOutlierFraction"
                            number_of_elements="1" default_values="0">
        <DoubleRangeDomain name="range" min="0" max="0.95"/>
        <Documentation>
          The share of the input, the farthest from the target, that each step ignores. Set it a little above the share
          that has no counterpart in the target.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="StartFrom" label="Start From" command="SetStartFrom"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Automatic"/>
          <Entry value="1" text="Current Position"/>
          <Entry value="2" text="Matched Centroids"/>
        </EnumerationDomain>
        <Documentation>
          Automatic first moves the input's centroid onto the target's if that halves the error.
        </Documentation>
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
      <PropertyGroup label="Fit">
        <Property name="Metric"/>
        <Property name="OutlierFraction"/>
        <Property name="StartFrom"/>
        <Property name="TransformAllInputVectors"/>
      </PropertyGroup>
      <PropertyGroup label="Effort">
        <Property name="MaximumIterations"/>
        <Property name="Tolerance"/>
        <Property name="MaximumNumberOfPoints"/>
      </PropertyGroup>
      <Hints>
        <ShowInMenu category="Strandline"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
