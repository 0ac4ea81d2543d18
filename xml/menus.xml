<ServerManagerConfiguration>
  <!-- Older ParaViews have no submenus. For them, each filter's own hint also puts it in the Strandline menu itself. -->
  <ParaViewFilters>
    <Category name="Strandline" menu_label="Strandline">
      <Category name="Lines" menu_label="Lines" preserve_order="1">
        <Proxy group="filters" name="NearestCurves"/>
        <Proxy group="filters" name="NearestCurvesWithCustomQuery"/>
        <Proxy group="filters" name="CurvesInRegion"/>
        <Proxy group="filters" name="CurvesInLabels"/>
        <Proxy group="filters" name="CurveClustering"/>
        <Proxy group="filters" name="BundleProfile"/>
        <Proxy group="filters" name="LineSaliencyOpacity"/>
        <Proxy group="filters" name="FiberContraction"/>
        <Proxy group="filters" name="LineShading"/>
        <Proxy group="filters" name="SampleVolume"/>
      </Category>
      <Category name="Contours" menu_label="Contours" preserve_order="1">
        <Proxy group="filters" name="SpanSpaceContour"/>
        <Proxy group="filters" name="SpanSpaceSlice"/>
        <Proxy group="filters" name="ContourSpectrum"/>
      </Category>
      <Category name="Flow" menu_label="Flow" preserve_order="1">
        <Proxy group="filters" name="EvenStreamlines"/>
        <Proxy group="filters" name="FlowOrthogonalStreamSurface"/>
        <Proxy group="filters" name="FlowOrthogonalStreamSurfaceWithCustomSeed"/>
        <Proxy group="filters" name="FlowOrthogonalPathSurface"/>
        <Proxy group="filters" name="FlowOrthogonalPathSurfaceWithCustomSeed"/>
        <Proxy group="filters" name="StreakSurface"/>
        <Proxy group="filters" name="StreakSurfaceWithCustomSeed"/>
      </Category>
      <Category name="Points" menu_label="Points" preserve_order="1">
        <Proxy group="filters" name="NearestPoints"/>
        <Proxy group="filters" name="DistanceToGeometry"/>
        <Proxy group="filters" name="ICPRegistration"/>
        <Proxy group="filters" name="FarthestPointSampling"/>
        <Proxy group="filters" name="DensityPeakClustering"/>
      </Category>
    </Category>
  </ParaViewFilters>
</ServerManagerConfiguration>
