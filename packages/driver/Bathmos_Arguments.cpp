#include <Bathmos_Arguments.hpp>

#include <Bathmos_Errors.hpp>
#include <Bathmos_Text.hpp>

#include <CLI/CLI.hpp>

namespace Bathmos::Details {
namespace {

constexpr const char* examples = R"(Examples:
  bathmos solve ParameterLists/stair-biharmonic.xml
  bathmos solve matrix.mtx.gz --rhs b.mtx --solution x.mtx
  bathmos solve --problem anisotropic:512 --prec STAIR --set "stair: steps=5" --json -

Exit status: 0 converged, 1 did not, 2 bad input or usage.)";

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

void addSystemAndMethod(CLI::App& app, Arguments& a) {
  addText(app, "FILE", a.subject, "",
          "An XML parameter list or a matrix; options override the list");
  auto* matrix =
      addText(app, "--matrix", a.matrix, "FILE", "Matrix Market or Harwell-Boeing, gzipped or not");
  addText(app, "--problem", a.problem, "NAME:SIZE", "A problem of the gallery")->excludes(matrix);
  addText(app, "--coordinates", a.coordinates, "FILE", "The position of each row's node");
  addText(app, "--prec", a.preconditioner, "TYPE",
          "A method of `bathmos params`, NONE, or a type of Ifpack2");
  const auto append = [&a](const std::string& setting) { a.settings.push_back(setting); };
  app.add_option_function<std::string>("--set", append,
                                       "A key of the preconditioner; may be repeated")
      ->type_name("KEY=VALUE")
      ->trigger_on_parse();
}

void addSolveOptions(CLI::App& app, Arguments& a) {
  addText(app, "--solver", a.solver, "NAME",
          "cg, gmres, bicgstab, fixed-point or another of Belos; by default CG where it is safe, "
          "else GMRES");
  addText(app, "--tol", a.tolerance, "X", "The bound on the true relative residual (1e-8)");
  addText(app, "--max-iters", a.maxIterations, "N", "The iteration limit (10000)");
  addText(app, "--restart", a.restart, "N", "The restart length of GMRES (50)");
  addText(app, "--rhs", a.rhs, "FILE",
          "A file, or ones, row-sums, random or manufactured (the default)");
  addText(app, "--guess", a.guess, "FILE", "The initial guess (zero)");
  addText(app, "--solution", a.solution, "FILE", "Write the solution");
  addText(app, "--json", a.json, "FILE", "Write the outcome as JSON; - for standard output");
  addText(app, "--save-xml", a.savedXml, "FILE", "Write a parameter list that repeats this run");
  app.add_flag("--quiet", a.quiet, "Print no summary");
}

void declare(CLI::App& app, Arguments& a) {
  using Command = Arguments::Command;
  app.footer(examples);
  app.set_version_flag("--version", "bathmos " BATHMOS_VERSION);
  app.require_subcommand(1);

  auto& solve = addCommand(app, "solve", Command::solve, a, "Solve A x = b and check the result");
  addSystemAndMethod(solve, a);
  addSolveOptions(solve, a);

  auto& apply = addCommand(app, "apply", Command::apply, a, "Apply the preconditioner to vectors");
  addSystemAndMethod(apply, a);
  addText(apply, "--in", a.in, "FILE", "The vectors")->required();
  addText(apply, "--out", a.out, "FILE", "Where to write the result")->required();
  apply.add_flag("--transpose", a.transpose, "Apply the transpose");

  auto& gallery =
      addCommand(app, "gallery", Command::gallery, a, "List the model problems, or write one");
  auto* problem = addText(gallery, "PROBLEM", a.subject, "NAME:SIZE", "The problem to write");
  problem->needs(addText(gallery, "--out", a.out, "FILE", "Where to write it")->needs(problem));

  auto& params = addCommand(app, "params", Command::params, a, "List the keys of the methods");
  addText(params, "TYPE", a.subject, "", "Only this method");
  params.add_flag("--markdown", a.markdown, "Print the reference page");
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
