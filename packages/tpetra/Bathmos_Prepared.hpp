#pragma once

#include <Bathmos_Character.hpp>
#include <Bathmos_Step.hpp>

namespace Bathmos::Details {

/// A method behind the preparing step, which hands it the matrix in the plain form that it is made
/// for. The method is made anew whenever the values change their character, and after a failure.
template <class Scalar, class Device>
class Prepared final : public Method<Scalar, Device> {
  using Base = Method<Scalar, Device>;

 public:
  using typename Base::Input;
  using typename Base::Matrix;
  using typename Base::Output;

  Prepared(const Settings& settings, Maker<Scalar, Device> maker) : Base(settings), maker_(maker) {}

  void factor(const Matrix& A) override;
  void apply(Input X, Output Y, bool transpose) const override { applyFrom(0, X, Y, transpose); }

 private:
  std::unique_ptr<Method<Scalar, Device>> freshMethod() const;
  void prepareAndFactor(const Matrix& A, Preparation wanted);
  void factorPlain(const Matrix& A);
  void applyFrom(int step, Input X, Output Y, bool transpose) const;
  typename Step<Scalar, Device>::Inner after(int step) const;
  void report(Summary& summary) const override;

  Maker<Scalar, Device> maker_;
  std::vector<std::unique_ptr<Step<Scalar, Device>>> steps_;
  std::vector<std::string> notes_;
  bool standsIn_ = false;
  std::optional<std::vector<double>> fields_;
  std::shared_ptr<const Cohesion> scaledCohesion_;
  bool approximates_ = false;  ///< the plain matrix may be singular where the given one is not
  bool changedMatrix_ = false;
  std::optional<Character> analysed_;  ///< of the matrix that the method has analysed
  std::unique_ptr<Method<Scalar, Device>> method_;
};

}  // namespace Bathmos::Details
