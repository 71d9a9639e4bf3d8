include(Numerics)

# The tests and benchmarks link this archive to reach what the library hides.
add_library(superres_objects STATIC
  solver.c
  api/fields.c
  api/number_text.c
  api/options.c
  api/positions.c
  api/result.c
  api/signal.c
  array/ambiguity.c
  array/angle_spectrum.c
  array/arrivals.c
  array/bearings.c
  array/count.c
  array/covariance.c
  array/direction_fit.c
  array/direction_scan.c
  array/direction_search.c
  array/evidence.c
  array/geometry.c
  array/line_bearings.c
  array/response.c
  array/snapshots.c
  array/subspace.c
  doa/calibration.c
  doa/doa.c
  doa/line_fit.c
  doa/loading.c
  doa/report_sources.c
  doa/snapshot_fits.c
  doa/sources.c
  estimator/estimator.c
  estimator/loss.c
  estimator/report.c
  filter/backlog.c
  filter/filter.c
  fit/baseband.c
  fit/carrier.c
  fit/constant_amplitude.c
  fit/envelope_fit.c
  fit/levenberg.c
  fit/moments.c
  fit/periodogram.c
  fit/projection.c
  fit/refine.c
  fit/residual.c
  frame/impulses.c
  frame/level.c
  frame/mask.c
  frame/noise.c
  frame/observations.c
  frame/sampling.c
  frame/step.c
  frame/whitening.c
  hankel/chtgd.c
  hankel/descent.c
  hankel/esprit.c
  hankel/factorisation.c
  hankel/hankel.c
  hankel/lbfgs.c
  hankel/mhtgd.c
  hankel/objective.c
  hankel/takagi.c
  island/chirp.c
  island/close_lines.c
  island/hankel_subspace.c
  island/island.c
  island/menu.c
  island/score.c
  island/shapes.c
  island/side_lobes.c
  island/tones.c
  island/unsteady.c
  model/envelope.c
  model/evidence.c
  model/steering.c
  model/synthesis.c
  model/walk.c
  search/clean.c
  search/factorised.c
  search/islands.c
  search/joint_fit.c
  search/known_lines.c
  search/look.c
  search/passes.c
  search/route.c
  search/seeds.c
  search/sites.c
  search/sparse.c
  search/state.c
  spectrum/bands.c
  spectrum/cut.c
  spectrum/features.c
  spectrum/floor.c
  spectrum/spectrum.c
  support/arena.c
  support/deadline.c
  support/dense.c
  support/fft.c
  support/kernels.c
  support/matrix.c
  support/small_dense.c
  support/statistics.c
  support/status.c
  support/workers.c
  track/tracker.c
  zoom/cascade.c
  zoom/gaps.c
  zoom/plan.c
  zoom/summary.c
  zoom/taps.c
  zoom/units.c
  zoom/whole_frame.c
  zoom/zoom.c)
target_include_directories(superres_objects PUBLIC
  ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(superres_objects PRIVATE SR_VERSION="${PROJECT_VERSION}")
target_compile_options(superres_objects PRIVATE -fno-math-errno)
target_link_libraries(superres_objects PUBLIC superres_numerics)
set(core_objects $<TARGET_OBJECTS:superres_objects>)

# The kernels, once for each instruction set; support/kernels.c picks one at run time.
macro(add_kernel_set name)
  add_library(superres_kernels_${name} OBJECT support/kernels_simd.c)
  target_compile_definitions(superres_kernels_${name} PRIVATE KERNEL_SET=sr_kernels_${name})
  target_compile_options(superres_kernels_${name} PRIVATE -ffp-contract=fast ${ARGN})
  target_sources(superres_objects PRIVATE $<TARGET_OBJECTS:superres_kernels_${name}>)
  list(APPEND core_objects $<TARGET_OBJECTS:superres_kernels_${name}>)
endmacro()

add_kernel_set(portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_kernel_set(avx2 -mavx2 -mfma)
  add_kernel_set(avx512 -mavx512f -mfma)
  target_compile_definitions(superres_objects PRIVATE SR_X86_KERNELS)
endif()

add_library(superres SHARED ${core_objects})
add_library(superres::superres ALIAS superres)
target_link_libraries(superres PRIVATE superres_numerics)
target_include_directories(superres PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(superres PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
