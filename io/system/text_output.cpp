#include "io/system/text_output.h"

#include "engine/base/errors.h"

namespace crosshatch::io {

void TextOutput::Closer::operator()(std::FILE* file) const {
  if (file != stdout) std::fclose(file);
}

TextOutput::TextOutput(const Path& path, bool overwrite) : path_(path) {
  if (path.empty() || path == "-") {
    path_ = "standard output";
    stream_.reset(stdout);
    return;
  }
  std::error_code ignored;
  const bool regular = std::filesystem::is_regular_file(path, ignored);
  if (regular && !overwrite) refuse("'{}' already exists. Use ⟦overwrite⟧ to replace it.", path.string());
  // A device or a pipe cannot be replaced by renaming, and a link should stay one.
  if (regular || !std::filesystem::exists(path, ignored))
    partial_.emplace(regular ? std::filesystem::canonical(path) : path);
  stream_.reset(std::fopen((partial_ ? partial_->path() : path).c_str(), "wb"));
  if (!stream_) fail_on("write", path);
}

void TextOutput::write(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stream_.get()) != text.size()) fail_on("write", path_);
}

void TextOutput::finish() {
  if (std::fflush(stream_.get()) != 0) fail_on("write", path_);
  if (!partial_) return;
  if (std::fclose(stream_.release()) != 0) fail_on("write", path_);
  partial_->commit(false);
}

void save(const Path& path, std::string_view text, bool overwrite) {
  TextOutput output(path, overwrite);
  output.write(text);
  output.finish();
}

void print(std::string_view text) { save({}, text, false); }

}  // namespace crosshatch::io
