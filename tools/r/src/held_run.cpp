#include "held_run.h"

#include <cpp11/declarations.hpp>
#include <cstring>

namespace crosshatch::r {
namespace {

R_altrep_class_t held_run_class;

SEXP bytes_of(SEXP held) {
  if (R_altrep_data2(held) != R_NilValue) return R_altrep_data2(held);
  BEGIN_CPP11
  const std::string packed = held_by(held)->pack();
  SEXP bytes = cpp11::safe[Rf_allocVector](RAWSXP, std::ssize(packed));
  std::memcpy(RAW(bytes), packed.data(), packed.size());
  R_set_altrep_data2(held, bytes);
  return bytes;
  END_CPP11
}

}  // namespace

void register_held_run(DllInfo* library) {
  held_run_class = R_make_altraw_class("held_run", "crosshatch", library);
  R_set_altrep_Length_method(held_run_class, [](SEXP held) { return Rf_xlength(bytes_of(held)); });
  R_set_altvec_Dataptr_method(held_run_class,
                              [](SEXP held, Rboolean) -> void* { return RAW(bytes_of(held)); });
}

SEXP hold(Run run) {
  const cpp11::external_pointer<Run> pointer(new Run(std::move(run)));
  return cpp11::safe[R_new_altrep](held_run_class, static_cast<SEXP>(pointer), R_NilValue);
}

const Run* held_by(SEXP value) {
  if (R_altrep_inherits(value, held_run_class) == FALSE) return nullptr;
  return static_cast<const Run*>(R_ExternalPtrAddr(R_altrep_data1(value)));
}

}  // namespace crosshatch::r
