<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="FiberContraction" label="Fiber Contraction" si_class="vtkSIPythonSourceProxy"
                 class="strandline.filters.fiber_contraction.FiberContraction">
      <Documentation short_help="Draw parallel fibres together into thin bundles.">
        Moves each fibre towards the fibres that run beside it, so that major pathways stand out with gaps between them.
        All scales are computed once; Scale then slides or animates between them.
      </Documentation>
      <InputProperty name="Input" command="SetInputConnection" port_index="0">
        <ProxyGroupDomain name="groups"><Group name="sources"/><Group name="filters"/></ProxyGroupDomain>
        <DataTypeDomain name="input_type"><DataType value="vtkDataSet"/></DataTypeDomain>
        <Documentation>A tractogram, or any other lines.</Documentation>
      </InputProperty>
      <StringVectorProperty name="Summary" label="Summary" command="GetSummary" number_of_elements="1"
                            information_only="1" panel_visibility="default">
        <Documentation>How many fibres are kept, and whether representatives were used.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="Live" label="Live" number_of_elements="1" default_values="1">
        <BooleanDomain name="bool"/>
        <Hints><Follows properties="Scale MinimumSupport"/></Hints>
        <Documentation>In the GUI, follow Scale and Minimum Support during a drag, with no Apply.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="BulkBounds" command="GetBulkBounds" information_only="1" panel_visibility="never"/>
      <DoubleVectorProperty name="ScaleRange" command="GetScaleRange" number_of_elements="2" default_values="-1 -1"
                            information_only="1" panel_visibility="never">
        <SimpleDoubleInformationHelper/>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Scale" label="Scale" command="SetScale"
                            number_of_elements="1" default_values="-1" unset_when="negative">
        <DoubleRangeDomain name="range">
          <RequiredProperties><Property name="ScaleRange" function="Range"/></RequiredProperties>
        </DoubleRangeDomain>
        <Documentation>
          How far apart fibres may be and still be drawn together, from 0 (no change) to Maximum Scale. Changing it
          recomputes nothing. It starts at half of Maximum Scale, which a negative value stands for too.
        </Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="MinimumSupport" label="Minimum Support" command="SetMinimumSupport"
                            number_of_elements="1" default_values="0">
        <DoubleRangeDomain name="range" min="0" max="1"/>
        <Documentation>
          Fibres whose Support is below this are dropped: 0.8 keeps the fifth that has the most neighbours. 0 keeps all.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="FadeWeakFibers" label="Fade Weak Fibers" command="SetFadeWeakFibers"
                         number_of_elements="1" default_values="1">
        <BooleanDomain name="bool"/>
        <Documentation>
          Draw fibres with few neighbours as a faint haze, so that the pathways behind them show. An input that is faded
          already keeps its own opacity instead.
        </Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="MaximumScale" label="Maximum Scale" command="SetMaximumScale"
                            number_of_elements="1" default_values="0" unset_when="zero">
        <BoundsDomain name="bounds" mode="scaled_extent" scale_factor="0.028">
          <RequiredProperties><Property name="Input" function="Input"/></RequiredProperties>
        </BoundsDomain>
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>
          The largest scale that is computed. 0 takes 2.8% of the input's longest side, which is 5 mm for a brain.
        </Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="NumberOfScales" label="Number Of Scales" command="SetNumberOfScales"
                         number_of_elements="1" default_values="5">
        <IntRangeDomain name="range" min="1" max="64"/>
        <Documentation>How many evenly spaced scales are computed. Scale interpolates between them.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="MaximumAngle" label="Maximum Angle" command="SetMaximumAngle"
                            number_of_elements="1" default_values="11.5">
        <DoubleRangeDomain name="range" min="0" max="90"/>
        <Documentation>Fibres that meet at more than this many degrees do not attract each other.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="Iterations" label="Iterations" command="SetIterations"
                         number_of_elements="1" default_values="20">
        <IntRangeDomain name="range" min="0" max="1000"/>
        <Documentation>How many times the fibres move at each scale. More makes thinner bundles.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="DistanceWeighting" label="Distance Weighting" command="SetDistanceWeighting"
                         number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>
          Let a neighbour's pull fall linearly to nothing at the scale, as Lu et al. 2021 do. It keeps more of the fine
          structure.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="Method" label="Method" command="SetMethod"
                         number_of_elements="1" default_values="-1" in_older_states="All Fibers">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Automatic"/>
          <Entry value="1" text="All Fibers"/>
          <Entry value="2" text="Representatives"/>
        </EnumerationDomain>
        <Documentation>
          All Fibers slows with the square of the fibres' density. Representatives gives nearly the same picture, in
          a time that grows with their number. Automatic takes All Fibers while that is quick.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="MemoryBudget" label="Memory Budget" command="SetMemoryBudget"
                         number_of_elements="1" default_values="4000" panel_visibility="advanced">
        <IntRangeDomain name="range" min="1"/>
        <Documentation>
          In megabytes. If a stage of the computation would need more, the filter refuses before it starts.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="JoinPieces" label="Join Pieces" command="SetJoinPieces"
                         number_of_elements="1" default_values="1" panel_visibility="advanced">
        <BooleanDomain name="bool"/>
        <Documentation>
          Treat the two halves of a streamline, its pieces from several ranks, and the two-point cells that Clip makes
          of it as one curve. Fibres that merely touch stay apart.
        </Documentation>
      </IntVectorProperty>
      <PropertyGroup label="View">
        <Property name="Scale"/>
        <Property name="MinimumSupport"/>
        <Property name="FadeWeakFibers"/>
      </PropertyGroup>
      <PropertyGroup label="Computation">
        <Property name="MaximumScale"/>
        <Property name="NumberOfScales"/>
        <Property name="MaximumAngle"/>
        <Property name="Iterations"/>
        <Property name="DistanceWeighting"/>
        <Property name="Method"/>
        <Property name="MemoryBudget"/>
        <Property name="JoinPieces"/>
      </PropertyGroup>
      <Hints>
        <ShowInMenu category="Strandline"/>
        <Representation view="RenderView" port="0" type="StrandlineShadedLinesRepresentation" line_width="2"/>
        <RepresentationType view="RenderView" port="0" type="Shaded Lines"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
