#include <Bathmos_FieldsOptions.hpp>

#include <Bathmos_Hints.hpp>

namespace Bathmos::Details {
namespace Keys = FieldsKeys;

const ParameterTable& fieldsParameters() {
  using P = Parameter;
  static const ParameterTable table{
      "FIELDS",
      "Block factorisations for coupled fields and constraints, and auxiliary spaces for edge "
      "elements.",
      {P::choice(Keys::form, {"diagonal", "lower", "upper", "full"}, "auto",
                 "Which of the block factors are kept. auto is upper, or lower if G is zero. "
                 "diagonal is definite, for MINRES."),
       P::choice(Keys::schur,
                 {"diagonal", "SIMPLE", "sum", "commutator", "augmented", "given", "probed",
                  "projected", "node blocks", "column sums"},
                 "auto",
                 "What stands for the Schur complement. The last three have a form of their own."),
       P::input(Keys::second, P::Kind::integers,
                "The numbers of the rows that make the second field: as in fields, or else "
                "counting a node's unknowns from 0."),
       P::integer(Keys::steps, "1",
                  "The steps of the first field's solver that stand for its inverse.")
           .within(1),
       P::real(Keys::augmentation, "10",
               "How much stiffer than the first field an augmented constraint is.")
           .within(1e-6),
       P::type(Keys::firstSolver, "AUTO",
               "What solves the first field, or smooths all unknowns or the edges."),
       P::input(Keys::firstKeys, P::Kind::sublist, "The keys of that solver."),
       P::type(Keys::secondSolver, "AUTO", "What solves the second field, or the vertices."),
       P::input(Keys::secondKeys, P::Kind::sublist, "The keys of that solver."),
       P::input(HintKeys::fields, P::Kind::vectors,
                "A whole number for each row. The rows with the highest are the second field, "
                "unless another number marks those of a saddle point."),
       P::input(HintKeys::schurMatrix, P::Kind::matrix,
                "An approximation of the Schur complement, of either sign, such as the pressure "
                "mass matrix over the viscosity."),
       P::input(HintKeys::gradient, P::Kind::matrix,
                "The discrete gradient of edge elements, edges by vertices."),
       P::input(HintKeys::vertices, P::Kind::vectors, "The positions of those vertices."),
       blockSizeParameter(), coordinatesParameter(), nearNullSpaceParameter()}};
  return table;
}

FieldsOptions::FieldsOptions(const Settings& settings)
    : form(settings.choice<BlockForm>(Keys::form)),
      schur(settings.choice<SchurKind>(Keys::schur)),
      second(settings.integers(Keys::second)),
      steps(*settings.integer(Keys::steps)),
      augmentation(*settings.real(Keys::augmentation)) {}

}  // namespace Bathmos::Details
