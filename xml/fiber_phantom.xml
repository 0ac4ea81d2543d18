<ServerManagerConfiguration>
  <ProxyGroup name="sources">
    <SourceProxy name="FiberPhantom" label="Fiber Phantom" si_class="vtkSIPythonSourceProxy"
                 class="strandline.filters.fiber_phantom.FiberPhantom">
      <Documentation short_help="Synthetic crossing, fanning and kissing bundles.">
        Makes bundles of fibres about 100 mm long, coloured by direction, with the cell array Bundle.
      </Documentation>
      <IntVectorProperty name="Arrangement" label="Arrangement" command="SetArrangement"
                         number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="All"/>
          <Entry value="1" text="Crossing"/>
          <Entry value="2" text="Fanning"/>
          <Entry value="3" text="Kissing"/>
        </EnumerationDomain>
        <Documentation>
          Two bundles that cross, one that fans out, two that touch and part, or all of these side by side.
        </Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="FibersPerBundle" label="Fibers Per Bundle" command="SetFibersPerBundle"
                         number_of_elements="1" default_values="300">
        <IntRangeDomain name="range" min="0"/>
        <Documentation>How many fibres each bundle has. The phantom is limited to 20 million points.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="BundleWidth" label="Bundle Width" command="SetBundleWidth"
                            number_of_elements="1" default_values="10">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>The diameter of a bundle, in millimetres.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="StepLength" label="Step Length" command="SetStepLength"
                            number_of_elements="1" default_values="1">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>Roughly the distance between points along a fibre, in millimetres.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="RandomSeed" label="Random Seed" command="SetRandomSeed"
                         number_of_elements="1" default_values="0" panel_visibility="advanced">
        <IntRangeDomain name="range" min="0"/>
        <Documentation>The same seed gives the same fibres.</Documentation>
      </IntVectorProperty>
      <Hints>
        <ShowInMenu category="Strandline"/>
        <Representation view="RenderView" port="0" type="StrandlineShadedLinesRepresentation"/>
        <RepresentationType view="RenderView" port="0" type="Shaded Lines"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
