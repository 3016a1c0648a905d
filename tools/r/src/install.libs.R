# The library goes beside the package's own shared object, which looks for it there.
folder <- file.path(R_PACKAGE_DIR, paste0("libs", R_ARCH))
dir.create(folder, recursive = TRUE, showWarnings = FALSE)
file.copy(Sys.glob(c(paste0("*", SHLIB_EXT), "libcrosshatch.so.*", "symbols.rds")), folder, overwrite = TRUE)
