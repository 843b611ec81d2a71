#pragma once

#include <Bathmos_Method.hpp>
#include <Bathmos_MultilevelOptions.hpp>

namespace Bathmos::Details {

// The two kinds of hierarchy, on the settings of MULTILEVEL.

/// Smoothed aggregation, with the stair sweeps.
BATHMOS_DECLARE_METHOD(smoothed);

/// Plain aggregates that all unknowns of a node share: compact ones, or pieces of lines.
BATHMOS_DECLARE_METHOD(coupled);

template <class Scalar, class Device>
InnerSolver<Scalar, Device> namedSmoother(const Settings& settings, Maker<Scalar, Device> maker) {
  const std::string& type = settings.type(MultilevelKeys::smoother);
  const Teuchos::ParameterList given = settings.sublist(MultilevelKeys::smootherKeys);
  return {maker, type, maker(type, given)->settings().table().keysOfSmoother(given)};
}

template <class Scalar, class Device>
InnerSolver<Scalar, Device> namedCoarseSolver(const Settings& settings,
                                              Maker<Scalar, Device> maker) {
  return {maker, settings.type(MultilevelKeys::coarseSolver),
          settings.sublist(MultilevelKeys::coarseKeys)};
}

}  // namespace Bathmos::Details
