#include "cli/demo/scratch_folder.hpp"

#include <cerrno>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <system_error>

#include "text/strings.hpp"

namespace saltgate::cli::demo {

ScratchFolder::ScratchFolder() {
  std::error_code error;
  const std::filesystem::path parent = std::filesystem::temp_directory_path(error);
  if (!error) {
    std::string name = std::filesystem::absolute(parent / "saltgate-demo-XXXXXX");
    if (::mkdtemp(name.data()) != nullptr) {
      path_ = name;
      return;
    }
    error.assign(errno, std::generic_category());
  }
  throw std::runtime_error(concat("cannot make a temporary folder: ", error.message(),
                                  "; set TMPDIR to a folder that you may write to"));
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

}  // namespace saltgate::cli::demo
