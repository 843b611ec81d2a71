#include <Bathmos_Arguments.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Text.hpp>
#include <Bathmos_Version.hpp>

#include <CLI/CLI.hpp>

namespace Bathmos::Details {
namespace {

constexpr const char* solveExamples = R"(  bathmos solve matrix.mtx.gz --rhs b.mtx --solution x.mtx
  bathmos solve ParameterLists/stair-biharmonic.xml --report run.html
  bathmos solve --problem anisotropic:512 --prec STAIR --set "stair: steps=5" --json -
)";
constexpr const char* compareExamples =
    R"(  bathmos compare matrix.mtx --save-xml best.xml --report ranking.html
  bathmos compare --problem poisson3d:50 --prec LOB --prec RILUK --budget 10
)";
constexpr const char* applyExamples =
    "  bathmos apply matrix.mtx --prec IULBF --in r.mtx --out z.mtx\n";
constexpr const char* galleryExamples = "  bathmos gallery mesh2d:100 --out mesh.mtx.gz\n";
constexpr const char* paramsExamples = "  bathmos params LOB\n";

void addExamples(CLI::App& app, const std::string& examples) {
  app.footer("Examples:\n" + examples +
             "\nExit status: 0 converged, 1 did not, 2 bad input or usage.");
}

CLI::Option* addRepeated(CLI::App& app, const char* name, std::vector<std::string>& values,
                         const char* kind, const char* help) {
  const auto append = [&values](const std::string& value) { values.push_back(value); };
  return app.add_option_function<std::string>(name, append, help)
      ->type_name(kind)
      ->trigger_on_parse();
}

CLI::Option* addText(CLI::App& app, const char* name, Arguments::Text& text, const char* kind,
                     const char* help) {
  const auto store = [&text](const std::string& value) { text = value; };
  return app.add_option_function<std::string>(name, store, help)->type_name(kind);
}

CLI::App& addCommand(CLI::App& app, const char* name, Arguments::Command command,
                     Arguments& arguments, const char* help) {
  return *app.add_subcommand(name, help)->callback([&arguments, command] {
    arguments.command = command;
  });
}

void addSystem(CLI::App& app, Arguments& a) {
  addText(app, "FILE", a.subject, "",
          "A parameter list in XML or YAML, ours or Stratimikos's, or a matrix; options override "
          "the list");
  auto* matrix = addRepeated(app, "--matrix", a.matrices, "FILE",
                             "Matrix Market, Harwell-Boeing or triplets, or a file of PETSc, "
                             "hypre, SciPy or MATLAB; solve takes several in turn");
  addText(app, "--problem", a.problem, "NAME:SIZE", "A problem of the gallery")->excludes(matrix);
  addText(app, "--triangle", a.triangle, "NAME",
          "For a file that holds one triangle: mirror it, or keep it as it is")
      ->check(CLI::IsMember({"mirror", "keep"}));
  addText(app, "--coordinates", a.coordinates, "FILE",
          "The positions, with a row for each unknown or for each node");
  addText(app, "--near-null-space", a.nearNullSpace, "FILE",
          "Rigid-body modes or the like, one in each column");
  addText(app, "--block-size", a.blockSize, "N",
          "The unknowns of a node; by default found from the matrix");
  addText(app, "--fields", a.fields, "FILE",
          "A whole number for each row; by default a pressure is found from the matrix");
  addText(app, "--schur-matrix", a.schurMatrix, "FILE",
          "Your own Schur complement, such as the pressure mass matrix");
  addText(app, "--gradient", a.gradient, "FILE",
          "The discrete gradient of edge elements, edges by vertices");
  addText(app, "--vertices", a.vertices, "FILE", "The positions of those vertices");
}

void addMethod(CLI::App& app, Arguments& a) {
  addText(app, "--prec", a.preconditioner, "TYPE",
          "AUTO (the default), a method of `bathmos params`, NONE, or a type of Ifpack2");
  addRepeated(app, "--set", a.settings, "KEY=VALUE",
              "A key of the preconditioner; may be repeated");
}

void addSolveOptions(CLI::App& app, Arguments& a) {
  addText(app, "--solver", a.solver, "NAME",
          "cg, gmres, bicgstab, fixed-point or another of Belos; by default CG where it is safe, "
          "else GMRES");
  addText(app, "--tol", a.tolerance, "X", "The bound on the true relative residual (1e-8)");
  addText(app, "--atol", a.absoluteTolerance, "X",
          "A solve also ends when its residual is at most X");
  addText(app, "--relative-to", a.relativeTo, "rhs|guess",
          "Measure --tol against b, or the residual of the guess (rhs)");
  addText(app, "--max-iters", a.maxIterations, "N", "The iteration limit (10000)");
  addText(app, "--restart", a.restart, "N", "The restart length of GMRES (50)");
  addRepeated(app, "--rhs", a.rightHandSides, "FILE",
              "A file, or ones, row-sums, random or manufactured; by default that of the matrix's "
              "file, or else manufactured");
  addText(app, "--guess", a.guess, "FILE", "The initial guess (zero)");
  addText(app, "--json", a.json, "FILE", "Write the outcome as JSON; - for standard output");
  addText(app, "--save-xml", a.savedXml, "FILE",
          "Write a parameter list that repeats this run; YAML if the name ends so");
  addText(app, "--layout", a.layout, "NAME",
          "Of that list: bathmos or stratimikos; by default that of FILE")
      ->check(CLI::IsMember({"bathmos", "stratimikos"}));
  addText(app, "--report", a.report, "FILE.html", "Write a page with charts, which works offline");
  app.add_flag("--quiet", a.quiet, "Print no summary and no progress");
}

void declare(CLI::App& app, Arguments& a) {
  using Command = Arguments::Command;
  addExamples(app, concat(solveExamples, compareExamples));
  app.set_version_flag("--version", "bathmos " BATHMOS_VERSION);
  app.require_subcommand(1);

  auto& solve = addCommand(app, "solve", Command::solve, a, "Solve A x = b and check the result");
  addSystem(solve, a);
  addMethod(solve, a);
  addSolveOptions(solve, a);
  addText(solve, "--solution", a.solution, "FILE", "Write the solution");
  addText(solve, "--reuse", a.reuse, "NAME",
          "For each further matrix: auto (the default), keep, refresh or rebuild");
  addText(solve, "--earlier-solutions", a.earlierSolutions, "N",
          "Improve each guess from so many earlier solutions");
  addExamples(solve, solveExamples);

  auto& compare =
      addCommand(app, "compare", Command::compare, a,
                 "Rank preconditioners on a system; --save-xml writes the winner's list");
  addSystem(compare, a);
  addRepeated(compare, "--prec", a.contenders, "TYPE",
              "Try only this type; may be repeated. By default ours and Ifpack2's usual ones");
  addText(compare, "--budget", a.budget, "SECONDS",
          "For each; by default five times the best so far, from 2 to 60");
  addSolveOptions(compare, a);
  addExamples(compare, compareExamples);

  auto& apply = addCommand(app, "apply", Command::apply, a, "Apply the preconditioner to vectors");
  addSystem(apply, a);
  addMethod(apply, a);
  addExamples(apply, applyExamples);
  addText(apply, "--in", a.in, "FILE", "The vectors")->required();
  addText(apply, "--out", a.out, "FILE", "Where to write the result")->required();
  apply.add_flag("--transpose", a.transpose, "Apply the transpose");

  auto& gallery =
      addCommand(app, "gallery", Command::gallery, a, "List the model problems, or write one");
  auto* problem = addText(gallery, "PROBLEM", a.subject, "NAME:SIZE", "The problem to write");
  problem->needs(addText(gallery, "--out", a.out, "FILE", "Where to write it")->needs(problem));
  addExamples(gallery, galleryExamples);

  auto& params = addCommand(app, "params", Command::params, a, "List the keys of the methods");
  addText(params, "TYPE", a.subject, "", "Only this method");
  params.add_flag("--markdown", a.markdown, "Print the reference page");
  addExamples(params, paramsExamples);
}

void requireKnownCommand(const CLI::App& app, const std::string& word) {
  std::vector<std::string> commands;
  for (const CLI::App* command : app.get_subcommands({})) {
    if (command->get_name() == word) return;
    commands.push_back(command->get_name());
  }
  throw InputError(unknownName("command", word, commands));
}

}  // namespace

Arguments parseArguments(const std::vector<std::string>& words) {
  Arguments arguments;
  CLI::App app("Preconditioned solves of sparse linear systems, on Trilinos.", "bathmos");
  declare(app, arguments);
  if (!words.empty() && words[0].rfind('-', 0) != 0) requireKnownCommand(app, words[0]);
  try {
    app.parse(std::vector<std::string>(words.rbegin(), words.rend()));
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    app.exit(request, text, text);
    arguments.command = Arguments::Command::print;
    arguments.text = text.str();
  } catch (const CLI::ParseError& error) {
    throw InputError(concat(error.what(), "; see bathmos --help"));
  }
  return arguments;
}

}  // namespace Bathmos::Details
