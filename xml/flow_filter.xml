<ServerManagerConfiguration>
  <ProxyGroup name="internal_filters">
    <!-- What every filter that follows a flow shares. -->
    <SourceProxy name="StrandlineFlowFilter">
      <InputProperty name="Input" label="Input" command="SetInputConnection" port_index="0">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <InputArrayDomain name="input_vectors" attribute_type="any-except-field" number_of_components="2,3"
                          optional="1"/>
        <InputArrayDomain name="input_components" attribute_type="any-except-field" number_of_components="1"
                          optional="1"/>
        <Documentation>The grid that holds the flow.</Documentation>
      </InputProperty>
      <StringVectorProperty name="Summary" label="Summary" command="GetSummary" number_of_elements="1"
                            information_only="1" panel_visibility="default">
        <Documentation>The size of the result.</Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="Vectors" label="Vectors" command="SetInputArrayToProcess"
                            number_of_elements="5" element_types="0 0 0 0 2"
                            default_values="0;0;0;0;" default_values_delimiter=";">
        <ArrayListDomain name="array_list" attribute_type="Vectors" input_domain_name="input_vectors">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </ArrayListDomain>
        <Hints><NoDefault/><PreferredArray/></Hints>
        <Documentation>
          The flow to follow, with two or three components. If there is no such array, scalars with names like u, v, w
          or Ux, Uy, Uz are taken.
        </Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="XComponent" label="X Component" command="SetInputArrayToProcess"
                            number_of_elements="5" element_types="0 0 0 0 2" panel_visibility="advanced"
                            default_values="1;0;0;0;" default_values_delimiter=";">
        <ArrayListDomain name="array_list" input_domain_name="input_components" none_string="None">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </ArrayListDomain>
        <Hints><NoDefault/></Hints>
        <Documentation>The flow along x, if it is in an array of its own. Once a component is set, Vectors is ignored.</Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="YComponent" label="Y Component" command="SetInputArrayToProcess"
                            number_of_elements="5" element_types="0 0 0 0 2" panel_visibility="advanced"
                            default_values="2;0;0;0;" default_values_delimiter=";">
        <ArrayListDomain name="array_list" input_domain_name="input_components" none_string="None">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </ArrayListDomain>
        <Hints><NoDefault/></Hints>
        <Documentation>The flow along y. None is no flow along it.</Documentation>
      </StringVectorProperty>
      <StringVectorProperty name="ZComponent" label="Z Component" command="SetInputArrayToProcess"
                            number_of_elements="5" element_types="0 0 0 0 2" panel_visibility="advanced"
                            default_values="3;0;0;0;" default_values_delimiter=";">
        <ArrayListDomain name="array_list" input_domain_name="input_components" none_string="None">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </ArrayListDomain>
        <Hints><NoDefault/></Hints>
        <Documentation>The flow along z. None is no flow along it.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="WallVelocity" label="Wall Velocity" command="SetWallVelocity" number_of_elements="1"
                         default_values="-1" in_older_states="From Cells" panel_visibility="advanced">
        <EnumerationDomain name="enum">
          <Entry value="0" text="From Patches"/>
          <Entry value="1" text="From Cells"/>
        </EnumerationDomain>
        <Documentation>
          Vectors on cells are averaged to the points. From Patches then gives the points on a wall the wall's own
          velocity, so that the flow does not slip.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Periodic" label="Periodic" command="SetPeriodic" number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="None"/>
          <Entry value="1" text="Translation"/>
          <Entry value="2" text="Rotation"/>
        </EnumerationDomain>
        <Documentation>How the domain repeats. The flow is followed on through its copies.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Periods" label="Periods" command="SetPeriods" number_of_elements="3"
                            default_values="0 0 0">
        <Hints><PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Periodic" value="1"/></Hints>
        <Documentation>The length after which the domain repeats along x, y and z; 0 on an axis that has none.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="PeriodicAxis" label="Periodic Axis" command="SetPeriodicAxis" number_of_elements="3"
                            default_values="0 0 1">
        <Hints><PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Periodic" value="2"/></Hints>
        <Documentation>The direction of the axis that the copies are turned about.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="PeriodicCenter" label="Periodic Center" command="SetPeriodicCenter"
                            number_of_elements="3" default_values="0 0 0">
        <Hints><PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Periodic" value="2"/></Hints>
        <Documentation>A point on that axis.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="PeriodicAngle" label="Periodic Angle" command="SetPeriodicAngle"
                            number_of_elements="1" default_values="0">
        <Hints><PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Periodic" value="2"/></Hints>
        <Documentation>The angle between the periodic faces, in degrees: 360 over the number of passages.</Documentation>
      </DoubleVectorProperty>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
