# SALTGATE_SANITIZE: address (with undefined behaviour), thread, or fuzzer (address, for Clang).
set(SALTGATE_SANITIZE "" CACHE STRING "address, thread or fuzzer")
set(sanitizers_address address,undefined)
set(sanitizers_thread thread)
set(sanitizers_fuzzer address,undefined,fuzzer-no-link)

if(SALTGATE_SANITIZE)
  set(sanitizers ${sanitizers_${SALTGATE_SANITIZE}})
  if(NOT sanitizers)
    message(FATAL_ERROR "SALTGATE_SANITIZE must be address, thread or fuzzer.")
  endif()
  set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g1 -U_FORTIFY_SOURCE -D_GLIBCXX_ASSERTIONS")
  add_compile_options(-fsanitize=${sanitizers} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  # That check needs a pipe, so it misfires in the tests that use up every descriptor.
  add_compile_options(-fno-sanitize=vptr)
  add_link_options(-fsanitize=${sanitizers})
endif()
