<ServerManagerConfiguration>
  <ProxyGroup name="sources">
    <SourceProxy name="AnalyticFlow" label="Analytic Flow"
                 class="strandline.filters.analytic_flow.AnalyticFlow" si_class="vtkSIPythonSourceProxy">
      <Documentation short_help="A vector field in closed form, on an image grid.">
        Samples a well-known flow, or a formula that you type, on an image grid. The vectors are named Velocity.
      </Documentation>
      <IntVectorProperty name="Field" label="Field" command="SetField" number_of_elements="1" default_values="0">
        <EnumerationDomain name="enum">
          <Entry value="0" text="Tornado"/>
          <Entry value="1" text="ABC"/>
          <Entry value="2" text="Lorenz"/>
          <Entry value="3" text="Saddle"/>
          <Entry value="4" text="Sinus"/>
          <Entry value="5" text="Focus Sink"/>
          <Entry value="6" text="Unsteady Vortex"/>
          <Entry value="7" text="Formula"/>
        </EnumerationDomain>
        <Documentation>The flow to sample. Unsteady Vortex, and a formula that uses t, have time steps.</Documentation>
      </IntVectorProperty>
      <StringVectorProperty name="Formula" label="Formula" command="SetFormula" number_of_elements="1"
                            default_values="-y, x, 0.3">
        <Hints><PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Field" value="7"/></Hints>
        <Documentation>
          The three components, with commas between them. Use x, y, z, t, pi, e, + - * / ^ and sin, cos, tan, asin,
          acos, atan, atan2, sinh, cosh, tanh, exp, log, sqrt, abs, sign, floor, hypot, min, max.
        </Documentation>
      </StringVectorProperty>
      <DoubleVectorProperty name="Bounds" label="Bounds" command="SetBounds" number_of_elements="6"
                            default_values="-2 2 -2 2 -2 2">
        <Hints><PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Field" value="7"/></Hints>
        <Documentation>The box in which the formula is sampled: the least and greatest x, then y, then z.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="Resolution" label="Resolution" command="SetResolution"
                         number_of_elements="1" default_values="64">
        <IntRangeDomain name="range" min="2" max="256"/>
        <Documentation>Grid points along each side of a cube. Other boxes get about as many points in all.</Documentation>
      </IntVectorProperty>
      <IntVectorProperty name="NumberOfTimeSteps" label="Number Of Time Steps" command="SetNumberOfTimeSteps"
                         number_of_elements="1" default_values="51">
        <IntRangeDomain name="range" min="2" max="10000"/>
        <Documentation>How many time steps an unsteady field offers.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Duration" label="Duration" command="SetDuration"
                            number_of_elements="1" default_values="10">
        <DoubleRangeDomain name="range" min="0"/>
        <Documentation>The time of the last step. The first is at 0.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="TimestepValues" label="Timestep Values" information_only="1" repeatable="1">
        <TimeStepsInformationHelper/>
        <Documentation>The times that an unsteady field offers.</Documentation>
      </DoubleVectorProperty>
      <PropertyGroup label="Flow">
        <Property name="Field"/><Property name="Formula"/><Property name="Bounds"/><Property name="Resolution"/>
      </PropertyGroup>
      <PropertyGroup label="Time">
        <Property name="NumberOfTimeSteps"/><Property name="Duration"/>
        <Hints><PropertyWidgetDecorator type="GenericDecorator" mode="visibility" property="Field" values="6 7"/></Hints>
      </PropertyGroup>
      <Hints><ShowInMenu category="Strandline"/></Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
