#include <Bathmos_LobOptions.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Maker.hpp>
#include <Bathmos_MumpsFactors.hpp>

namespace Bathmos::Details {

const ParameterTable& lobParameters() {
  using P = Parameter;
  namespace Keys = LobKeys;
  static const ParameterTable table{
      "LOB",
      "Many small subdomains, coupled by blocks of low rank. Iterations do not grow with the mesh.",
      {P::choice(Keys::form, {"direct", "BSSOR"}, "direct",
                 "Solve with D + Q, or with its block SSOR splitting."),
       P::real(Keys::omega, "1", "The weight of Q in the BSSOR form."),
       P::real(Keys::theta, "auto",
               "The weight of the term for what Q leaves out, in the direct form. 0 is the paper's "
               "method.")
           .within(0, 1),
       P::choice(Keys::approximation,
                 {"none", "lumping", "SVD", "projection", "two-sided", "patches", "original"},
                 "auto", "What replaces an off-diagonal block."),
       P::choice(Keys::basis, {"coordinates", "node number", "trigonometric", "user", "walk"},
                 "auto",
                 "The functions on a border, for projection and two-sided. user takes the near "
                 "null space."),
       P::integer(Keys::degree, "auto", "The degree of the basis.").within(0, 30),
       P::integer(Keys::rank, "auto", "The rank of a block, for SVD and patches.").within(1),
       P::flag(Keys::tensorBasis, "false", "The degree holds for each axis, not for their sum."),
       P::choice(
           Keys::partition, {"graph", "boxes", "ranks", "user", "grid"}, "auto",
           "How the subdomains are made. grid is boxes stretched along the strong couplings."),
       P::integer(Keys::subdomainSize, "auto", "Rows in a subdomain, roughly.").within(1),
       P::integer(Keys::boxSide, "auto",
                  "Nodes along the edge of a box; 0 follows the subdomain size.")
           .within(0),
       P::input(Keys::parts, P::Kind::integers,
                "A subdomain number for each of this rank's rows, or for every row."),
       P::choice(Keys::blockSolver, {"exact", "ILU"}, "exact",
                 "How the diagonal blocks are factored."),
       P::integer(Keys::levelOfFill, "0", "The k of ILU(k).").within(0),
       P::choice(Keys::precision, {"single", "full"}, "auto",
                 "In which the exact factors are stored. The arithmetic is always full."),
       P::real(Keys::shift, "0",
               "The share by which the diagonal of exact blocks is raised. A singular matrix needs "
               "about 1e-10.")
           .within(0),
       P::choice(Keys::distribution, {"given", "gather"}, "auto",
                 "Work on each rank's rows, or on one rank, which suits a mesh that is numbered at "
                 "random."),
       P::choice(Keys::capacitance, {"root", "redundant", "distributed", "two-level"}, "auto",
                 "Where the part of the capacitance system that couples the ranks is solved. "
                 "two-level is approximate, and suits very many ranks."),
       P::type(Keys::capacitanceSolver, mumpsType,
               "What solves that part where it is distributed."),
       P::input(Keys::capacitanceKeys, P::Kind::sublist, "The keys of that solver."),
       P::flag(Keys::storedCorrection, "auto",
               "Keep D^-1 U, which saves the second solve with the blocks."),
       coordinatesParameter(),
       nearNullSpaceParameter()}};
  return table;
}

bool hasInputByRow(const Settings& settings) {
  const Teuchos::ParameterList& list = settings.list();
  return list.isParameter(LobKeys::parts) || list.isParameter(HintKeys::coordinates) ||
         list.isParameter(HintKeys::nearNullSpace);
}

LobOptions::LobOptions(const Settings& settings)
    : form(*settings.choice<LobForm>(LobKeys::form)),
      omega(*settings.real(LobKeys::omega)),
      theta(settings.real(LobKeys::theta)),
      approximation(settings.choice<Approximation>(LobKeys::approximation)),
      basis(settings.choice<BasisKind>(LobKeys::basis)),
      degree(settings.integer(LobKeys::degree)),
      rank(settings.integer(LobKeys::rank)),
      tensorBasis(*settings.flag(LobKeys::tensorBasis)),
      partition(settings.choice<PartitionKind>(LobKeys::partition)),
      subdomainSize(settings.integer(LobKeys::subdomainSize)),
      boxSide(settings.integer(LobKeys::boxSide)),
      parts(settings.integers(LobKeys::parts)),
      precision(settings.choice<Precision>(LobKeys::precision)),
      shift(*settings.real(LobKeys::shift)),
      placement(settings.choice<Placement>(LobKeys::capacitance)),
      storedCorrection(settings.flag(LobKeys::storedCorrection)) {
  if (boxSide == 0) boxSide.reset();
  if (settings.choice<BlockSolverKind>(LobKeys::blockSolver) == BlockSolverKind::ilu) {
    levelOfFill = settings.integer(LobKeys::levelOfFill);
  }
  if (theta > 0 && (form == LobForm::bssor || storedCorrection.value_or(false)))
    throw InputError(
        R"(LOB: a positive "lob: theta" needs the direct form, and no stored correction)");
  if (partition == PartitionKind::user && !parts)
    throw InputError(R"(LOB: the partition "user" needs "lob: parts")");
  if (basis == BasisKind::user && !settings.list().isParameter(HintKeys::nearNullSpace)) {
    throw InputError(R"(LOB: the basis "user" needs "near null space")");
  }
  if (settings.choice<LobDistribution>(LobKeys::distribution) == LobDistribution::gather &&
      hasInputByRow(settings))
    throw InputError(
        R"(LOB: the distribution "gather" takes no parts, coordinates or near null space)");
  if (placement == Placement::distributed &&
      settings.type(LobKeys::capacitanceSolver) == mumpsType && !builtWithMumps())
    throw InputError(std::string("LOB: a distributed capacitance system") + needsMumps +
                     "; choose root or redundant");
}

}  // namespace Bathmos::Details
