saltgate_library(http
  admission.cpp budget.cpp connection_occupancy.cpp smuggling.cpp victims.cpp waiting_line.cpp
  address.cpp connection.cpp head.cpp listener.cpp loop.cpp parser.cpp poller.cpp proxy_head.cpp
  reader.cpp relay.cpp relay_download.cpp relay_tunnel.cpp relay_upload.cpp
  provenance.cpp rotation.cpp websocket.cpp server.cpp socket.cpp transaction.cpp
  upstream.cpp upstream_pool.cpp worker.cpp
  tls_context.cpp tls_stream.cpp writer.cpp)
target_link_libraries(saltgate_http PUBLIC saltgate_base PRIVATE saltgate_core Boost::headers OpenSSL::SSL)
