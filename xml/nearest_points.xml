<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="NearestPoints" label="Nearest Points" si_class="vtkSIPythonSourceProxy"
                 class="strandline.filters.nearest_points.NearestPoints">
      <Documentation short_help="Find the nearest point of a target, and take its arrays.">
        Gives each point of the input the id of the nearest point of the target, the distance to it, and its point
        arrays. The search is exact. It can be kept to the target's first points, by id or by an array such as time.
      </Documentation>
      <InputProperty name="Input" command="SetInputConnection" port_index="0">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Documentation>The points to search from: any data set, such as an image grid.</Documentation>
      </InputProperty>
      <InputProperty name="Target" command="SetInputConnection" port_index="1">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <InputArrayDomain name="point_scalars" attribute_type="point" number_of_components="1" optional="1"/>
        <Documentation>The points to search among.</Documentation>
      </InputProperty>
      <IntVectorProperty name="Method" label="Method" command="SetMethod"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Automatic"/>
          <Entry value="1" text="Query Table"/>
          <Entry value="2" text="KD-Tree"/>
        </EnumerationDomain>
        <Documentation>
          All give the same answers. The query table is slow to build and fast from any distance, so it wins with many
          points far from the target. Automatic measures a few searches and chooses.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="FirstPoints" label="First Points" command="SetFirstPoints"
                         number_of_elements="1" default_values="0" unset_when="zero">
        <IntRangeDomain name="range" min="0"/>
        <Documentation>
          Search only this many of the target's points, from the first on. 0 searches all. Changing it rebuilds nothing,
          so it can be animated.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Order" label="Order" command="SetOrder"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Point Id"/>
          <Entry value="1" text="Array"/>
        </EnumerationDomain>
        <Documentation>
          What First Points counts by: the target's own order, or the rising values of an array.
        </Documentation>
      </IntVectorProperty>
      <StringVectorProperty name="OrderArray" label="Order Array" command="SetInputArrayToProcess"
                            number_of_elements="5" element_types="0 0 0 0 2"
                            default_values="0;0;0;0;" default_values_delimiter=";">
        <ArrayListDomain name="array_list" input_domain_name="point_scalars">
          <RequiredProperties><Property name="Target" function="Input"/></RequiredProperties>
        </ArrayListDomain>
        <Hints>
          <NoDefault/><PreferredArray/>
          <PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Order" value="1"/>
        </Hints>
        <Documentation>The target's point array to count by, lowest value first.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="PassTargetArrays" label="Pass Target Arrays" command="SetPassTargetArrays"
                         number_of_elements="1" default_values="1">
        <BooleanDomain name="bool"/>
        <Documentation>
          Copy the point arrays of the nearest point. A name that the input has already gets the prefix Target.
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
      <PropertyGroup label="Search">
        <Property name="Method"/>
        <Property name="PassTargetArrays"/>
      </PropertyGroup>
      <PropertyGroup label="Part Of The Target">
        <Property name="FirstPoints"/>
        <Property name="Order"/>
        <Property name="OrderArray"/>
      </PropertyGroup>
      <Hints>
        <ShowInMenu category="Strandline"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
