#include <Bathmos_MicOptions.hpp>

namespace Bathmos::Details {

const ParameterTable& micParameters() {
  using P = Parameter;
  namespace Keys = MicKeys;
  static const ParameterTable table{
      "MIC-SMW",
      "Modified incomplete Cholesky for SPD matrices, corrected for periodic edges and for those "
      "between ranks.",
      {P::integer(Keys::levelOfFill, "2", "The k of MIC(k).").within(0),
       P::real(Keys::psi, "10", "The diagonal is raised by the share delta = psi h^2.").within(0),
       P::real(Keys::delta, "auto", "That share itself. It is raised if a pivot is not positive.")
           .within(0),
       P::real(Keys::relax, "1",
               "The share of the discarded fill that goes to the diagonal; 0 is plain IC(k). It is "
               "lowered if a pivot is not positive. A smoother's default is 0.")
           .within(0, 1),
       P::choice(Keys::update, {"SMW", "RSM", "none"}, "SMW",
                 "The correction: all at once, one column at a time, or none."),
       P::integer(Keys::lineLength, "0", "Nodes in a periodic line, and 1/h; 0 finds it.")
           .within(0),
       P::integer(Keys::parts, "auto", "Parts on each rank, which threads work on side by side.")
           .within(1),
       P::integer(
           Keys::edgesPerColumn, "auto",
           "Neighbouring edges that are lumped into one column of the correction; 1 is exact.")
           .within(1)},
      {},
      // The modification amplifies the rough errors that a smoother is to damp.
      Teuchos::ParameterList().set(Keys::relax, 0.0)};
  return table;
}

MicOptions::MicOptions(const Settings& settings)
    : levelOfFill(*settings.integer(MicKeys::levelOfFill)),
      psi(*settings.real(MicKeys::psi)),
      delta(settings.real(MicKeys::delta)),
      relax(*settings.real(MicKeys::relax)),
      update(*settings.choice<MicUpdate>(MicKeys::update)),
      lineLength(*settings.integer(MicKeys::lineLength)),
      parts(settings.integer(MicKeys::parts)),
      edgesPerColumn(settings.integer(MicKeys::edgesPerColumn)) {}

}  // namespace Bathmos::Details
