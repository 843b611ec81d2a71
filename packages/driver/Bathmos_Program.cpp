#include <Bathmos_Program.hpp>

#include <Bathmos_Configuration.hpp>
#include <Bathmos_Listings.hpp>
#include <Bathmos_OutputFile.hpp>
#include <Bathmos_Report.hpp>
#include <Bathmos_Setup.hpp>
#include <Bathmos_Solve.hpp>
#include <Bathmos_System.hpp>
#include <Bathmos_XmlFile.hpp>

namespace Bathmos::Details {
namespace {

class Program {
 public:
  Program(Teuchos::RCP<const Comm> comm, Arguments arguments, std::ostream& out, std::ostream& err)
      : comm_(std::move(comm)), arguments_(std::move(arguments)), out_(out), err_(err) {}

  ExitStatus run() const {
    switch (arguments_.command) {
      case Arguments::Command::solve:
        return solve();
      case Arguments::Command::apply:
        apply();
        break;
      case Arguments::Command::gallery:
        gallery();
        break;
      case Arguments::Command::params:
        out_ << listParameters(arguments_.subject, arguments_.markdown);
        break;
      case Arguments::Command::print:
        out_ << arguments_.text;
        break;
    }
    return succeeded;
  }

 private:
  bool jsonToOut() const { return arguments_.json == "-"; }

  /// Everything that can be found wrong before a long read or solve is.
  Teuchos::ParameterList checkedList() const {
    Teuchos::ParameterList list = configure(*comm_, arguments_);
    [[maybe_unused]] const SolveRequest valid(list);
    const Arguments::Text jsonFile = jsonToOut() ? std::nullopt : arguments_.json;
    onRoot(*comm_, [&] {
      for (const auto& path :
           {arguments_.solution, jsonFile, arguments_.savedXml, arguments_.out}) {
        if (path) OutputFile::requireWritable(*path);
      }
    });
    return list;
  }

  ExitStatus solve() const {
    const Teuchos::ParameterList list = checkedList();
    const System system(comm_, list);
    const MultiVector b = system.rightHandSide();
    MultiVector x = system.guess(b.getNumVectors());
    using Space = MultiVector::execution_space;
    Report report{system.name(),
                  system.matrix()->getGlobalNumRows(),
                  system.matrix()->getGlobalNumEntries(),
                  comm_->getSize(),
                  Space().concurrency(),
                  Space::name(),
                  Bathmos::solve(system.matrix(), x, b, system.listWithCoordinates())};
    const SolveResult& result = report.result;

    if (!arguments_.quiet) (jsonToOut() ? err_ : out_) << report.summary() << std::flush;
    if (arguments_.solution && (result.converged || result.iterations > 0)) {
      writeVectors(x, *arguments_.solution);
    }
    if (jsonToOut()) out_ << report.json();
    if (arguments_.json && !jsonToOut()) writeText(*arguments_.json, report.json());
    if (arguments_.savedXml) writeText(*arguments_.savedXml, asXml(listThatRepeats(list, result)));
    if (result.converged && result.withinExpected) return succeeded;
    err_ << "bathmos: " << report.failure() << '\n';
    return notConverged;
  }

  void apply() const {
    const System system(comm_, checkedList());
    const MultiVector in = readVectors(system.matrix()->getRowMap(), *arguments_.in);
    const SolveRequest request(system.listWithCoordinates());
    const auto M = Setup<RowMatrix>(system.matrix(), request).preconditioner();
    MultiVector out(in, Teuchos::Copy);
    if (!M.is_null()) {
      if (arguments_.transpose && !M->hasTransposeApply()) {
        throw InputError(request.preconditioner + " cannot apply its transpose");
      }
      M->apply(in, out, arguments_.transpose ? Teuchos::TRANS : Teuchos::NO_TRANS);
    }
    writeVectors(out, *arguments_.out);
  }

  void gallery() const {
    if (!arguments_.subject) {
      out_ << listGallery();
      return;
    }
    onRoot(*comm_, [&] { writeProblem(galleryProblem(*arguments_.subject), *arguments_.out); });
  }

  void writeText(const std::string& path, const std::string& text) const {
    onRoot(*comm_, [&] {
      OutputFile file(path);
      file.write(text);
      file.commit();
    });
  }

  Teuchos::RCP<const Comm> comm_;
  Arguments arguments_;
  std::ostream& out_;
  std::ostream& err_;
};

}  // namespace

ExitStatus runProgram(const Teuchos::RCP<const Comm>& comm, const std::vector<std::string>& words,
                      std::ostream& out, std::ostream& err) {
  std::ostream silent(nullptr);
  const bool speaks = comm->getRank() == 0;
  const auto report = [&](const std::exception& error, ExitStatus status) {
    if (speaks) err << "bathmos: " << error.what() << '\n';
    return status;
  };
  try {
    return Program(comm, parseArguments(words), speaks ? out : silent, speaks ? err : silent).run();
  } catch (const InputError& error) {
    return report(error, badInput);
  } catch (const SetupError& error) {
    return report(error, notConverged);
  }
}

}  // namespace Bathmos::Details
