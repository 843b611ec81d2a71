#pragma once

#include <Bathmos_Character.hpp>
#include <Bathmos_Prepared.hpp>
#include <Bathmos_Search.hpp>

#include <map>

namespace Bathmos::Details {

/// A type behind the preparing step. For AUTO, that is whichever method its search has chosen. The
/// method is made anew whenever the values change their character, and after a failure. All but the
/// getters is collective.
template <class Scalar, class Device>
class Chosen final : public Method<Scalar, Device> {
  using Base = Method<Scalar, Device>;

 public:
  using typename Base::Matrix;

  Chosen(const Settings& settings, Maker<Scalar, Device> maker);

  void factor(const Matrix& A) override;
  void apply(typename Base::Input X, typename Base::Output Y, bool transpose) const override {
    whole_->apply(X, Y, transpose);
  }

  /// As factor(), but it holds on to the matrix until letGo(), so that the search can go on.
  void factorAndHold(const Matrix& A);
  void letGo();

  /// Sets up the search's next choice. False if there is none, and then nothing has changed.
  bool moveOn();

  /// The next factor() keeps the choice, but not the method's analysis.
  void forgetAnalysis() { method_.reset(); }

  /// Null if the method was named.
  Search* search() { return search_ ? &*search_ : nullptr; }
  /// Whether the search has come to a new choice in the last factor().
  bool hasChosenAnew() const { return hasChosenAnew_; }
  /// The caller may run CG, and the matrix may be definite.
  bool mustBeSafeForCg() const { return looksDefinite_; }

 private:
  Preparation wanted(bool exact) const;
  void prepareAndSetUp(const Matrix& A, bool exact);
  bool keepsCharacter();
  bool refresh();
  void beginSearch();
  void offerToLookCloser();
  void setUpChoice();
  void setUp(const Plan& plan, std::unique_ptr<Base> method);
  std::unique_ptr<Base> make(const Plan& plan) const;
  void report(Summary& summary) const override;

  Maker<Scalar, Device> maker_;
  std::optional<Proposal> named_;
  std::optional<Prepared<Scalar, Device>> prepared_;
  std::optional<Character> analysed_;  ///< of the plain matrix, when the choice was made
  std::optional<Search> search_;
  std::map<int, std::unique_ptr<Base>> lookedAt_;  ///< by their places in the search
  std::unique_ptr<Base> method_;
  const Operator<Scalar, Device>* whole_ = nullptr;
  bool hasChosenAnew_ = false;
  bool looksDefinite_ = false;
  Proposals wishes_;  ///< that lack something
  double lookingSeconds_ = 0;
};

}  // namespace Bathmos::Details
