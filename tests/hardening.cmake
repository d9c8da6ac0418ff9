# Checks what the compiler and the linker made of the hardening flags.
# Usage: cmake -DREADELF=… -DPROGRAM=… -DFORTIFIED=0|1 -P hardening.cmake
execute_process(
  COMMAND ${CMAKE_COMMAND} -E env LC_ALL=C
          ${READELF} --wide --program-headers --dynamic --dyn-syms ${PROGRAM}
  OUTPUT_VARIABLE description COMMAND_ERROR_IS_FATAL ANY)

function(require what pattern)
  if(NOT description MATCHES "${pattern}")
    message(SEND_ERROR "${PROGRAM} lacks ${what}; see cmake/Toolchain.cmake.")
  endif()
endfunction()

require("position independence" "\\(FLAGS_1\\)[^\n]* PIE")
require("read-only relocations" "GNU_RELRO")
require("immediate binding, for full RELRO" "\\(FLAGS_1\\)[^\n]* NOW")
require("a stack that cannot be executed" "GNU_STACK[^\n]* RW  0")
require("the stack protector" "__stack_chk_fail")
if(FORTIFIED)
  require("fortified calls" " __[a-z]+_chk@")
endif()
