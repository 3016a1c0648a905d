#include "io/table/chunker.h"

#include <algorithm>

#include "engine/base/errors.h"

namespace crosshatch::io {
namespace {

/// The first \" of a text whose quoting is undecided.
std::optional<std::size_t> first_doubt(std::string_view text, const Dialect& dialect) {
  const std::size_t found =
      dialect.quoting == Quoting::kUndecided ? text.find("\\\"") : std::string_view::npos;
  return found == std::string_view::npos ? std::nullopt : std::optional(found);
}

bool has_enough_lines(std::string_view text) {
  std::size_t at = 0;
  for (int line = 0; line < 50 && at != std::string_view::npos; ++line)
    at = text.find_first_of("\r\n", at + 1);
  return at != std::string_view::npos;
}

}  // namespace

std::span<char> Chunk::make_block(std::size_t bytes) {
  constexpr std::size_t kRoomToPrepend = 1024;
  begin_ = kRoomToPrepend;
  end_ = begin_ + bytes;
  buffer_.resize(end_ + 1 + kChunkPadding);
  return {buffer_.data() + begin_, bytes};
}

void Chunk::prepend(std::string_view text) {
  const std::size_t lacking = text.size() - std::min(text.size(), begin_);
  buffer_.insert(buffer_.begin(), lacking, ' ');
  begin_ = begin_ + lacking - text.size();
  end_ += lacking;
  std::ranges::copy(text, buffer_.data() + begin_);
}

void Chunk::end_at(std::size_t size) {
  end_ = begin_ + size;
  std::fill_n(buffer_.data() + end_, 1 + kChunkPadding, '\n');
}

void refuse_long_line(std::size_t line) {
  refuse("line {} is longer than the limit of {} MiB, or opens a quote that never closes (see ⟦quoting⟧).",
         line, kMaxRecordBytes >> 20U);
}

Chunker::Chunker(Source text, std::size_t sample_bytes, std::size_t block_bytes)
    : text_(std::move(text)), block_bytes_(block_bytes) {
  do {
    const std::size_t start = sample_.size();
    sample_.resize(start + std::max(sample_bytes, start));
    const std::size_t end = start + text_->read(std::span(sample_).subspan(start));
    if (end < sample_.size()) text_.reset();
    sample_.resize(end);
  } while (text_ && sample_.size() <= kMaxRecordBytes && !has_enough_lines(sample_));
  if (std::min(sample_.find_first_of("\r\n"), sample_.size()) > kMaxRecordBytes) refuse_long_line(1);
}

std::string_view Chunker::sample() const {
  const std::string_view all = sample_;
  return text_ ? all.substr(0, whole_records(all, {.quoting = Quoting::kNone})) : all;
}

void Chunker::begin_after(const Header& header) {
  first_dialect_ = dialect_ = header.dialect;
  fingerprint_.add(sample().substr(0, header.data_offset));
  text_ = unread(std::move(sample_.erase(0, header.data_offset)), std::move(text_));
  rest_ = text_->rest_in_file();
  if (rest_) file_size_ = std::max(rest_->offset, rest_->file->size());
}

bool Chunker::start(Chunk& chunk) {
  if (ended_) return false;
  chunk.unread_ = rest_;
  std::size_t bytes = 0;
  if (rest_) {
    bytes = chunk.make_block(std::min<std::uint64_t>(block_bytes_, file_size_ - rest_->offset)).size();
    rest_->offset += bytes;
  } else {
    bytes = chunk.make_block(text_->read(chunk.make_block(block_bytes_))).size();
  }
  chunk.last_ = ended_ = bytes < block_bytes_;
  return true;
}

void Chunker::fetch(Chunk& chunk) const {
  const std::string_view block = chunk.text();
  if (const std::optional<FileRest>& place = chunk.unread_)
    place->file->read_at(place->offset, std::as_writable_bytes(chunk.make_block(block.size())));
  chunk.guess_.reset();
  const std::size_t line = block.find('\n') + 1;
  if (line > 0 && !first_doubt(block, first_dialect_))
    chunk.guess_ = {line, line + whole_records(block.substr(line), first_dialect_)};
}

std::optional<std::size_t> Chunker::whole_records_of(const Chunk& chunk) {
  const std::string_view text = chunk.text();
  if (const std::optional<Chunk::Guess>& guess = chunk.guess_; guess && !chunk.last_) {
    const std::string_view head = text.substr(0, pending_.size() + guess->first_line);
    if (!first_doubt(head, dialect_) && whole_records(head, dialect_) == head.size())
      return pending_.size() + guess->whole_records;
  }
  if (const auto doubt = first_doubt(text, dialect_)) {
    if (!chunk.last_ && *doubt + kQuotingEvidenceBytes > text.size()) return std::nullopt;
    decide_quoting(text, dialect_);
  }
  return chunk.last_ ? text.size() : whole_records(text, dialect_);
}

void Chunker::cut(Chunk& chunk) {
  fingerprint_.add(chunk.text());
  chunk.prepend(pending_);
  const std::optional<std::size_t> size = overlong_ ? 0 : whole_records_of(chunk);
  chunk.overlong_ = overlong_ = overlong_ || (size && chunk.text().size() - *size > kMaxRecordBytes);
  pending_ = overlong_ ? "" : chunk.text().substr(size.value_or(0));
  chunk.end_at(size.value_or(0));
  chunk.dialect_ = dialect_;
}

}  // namespace crosshatch::io
