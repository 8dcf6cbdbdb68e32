/* GCC and Clang read this before a generated module. It only makes the build quicker. */

#define PY_SSIZE_T_CLEAN
#include <Python.h>

/* Cython's own mark for a module's set-up, which cold_code.py puts on more functions. */
#if defined(__clang__)
#define CYTHON_SMALL_CODE __attribute__((optnone))
#else
/* With "O0" alone, GCC 12 keeps the frame pointer's register from the optimized functions too. */
#define CYTHON_SMALL_CODE __attribute__((optimize("O0", "omit-frame-pointer")))
#endif
