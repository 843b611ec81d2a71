#include <Bathmos_BandSplitting.hpp>

#include <Bathmos_Instantiation.hpp>

namespace Bathmos::Details {

template <class Scalar, class Device>
std::unique_ptr<Splitting<Scalar, Device>> makeBandSplitting(const LocalMatrix<Scalar, Device>& A,
                                                             const StairPhases& phases,
                                                             StairType type, bool coupled) {
  return std::make_unique<BandSplitting<Scalar, Device>>(A, phases, type, coupled);
}

#define BATHMOS_INSTANTIATE(Scalar, Device)                              \
  template std::unique_ptr<Splitting<Scalar, Device>> makeBandSplitting( \
      const LocalMatrix<Scalar, Device>&, const StairPhases&, StairType, bool);
BATHMOS_FOR_EACH_SCALAR_AND_DEVICE(BATHMOS_INSTANTIATE)

}  // namespace Bathmos::Details
