# Debian's SOCI ships no CMake package.
foreach(library soci_sqlite3 soci_core sqlite3 pq mariadb)
  find_library(SQL_${library}_LIBRARY ${library} REQUIRED)
  list(APPEND sql_libraries ${SQL_${library}_LIBRARY})
endforeach()
find_path(PQ_INCLUDE_DIR libpq-fe.h PATH_SUFFIXES postgresql REQUIRED)
find_path(MARIADB_INCLUDE_DIR mysql.h PATH_SUFFIXES mariadb REQUIRED)

saltgate_library(sql
  assemble.cpp
  database.cpp
  directory_source.cpp
  driver.cpp
  driver_mysql.cpp
  driver_postgresql.cpp
  driver_sqlite.cpp
  gate.cpp
  link.cpp
  mirror.cpp
  mysql_tls.cpp
  replica.cpp
  rows.cpp
  salt_ledger.cpp
  salt_log.cpp
  salt_worker.cpp
  schema.cpp
  settings.cpp
  url.cpp
  values.cpp
  watchdog.cpp)
target_include_directories(saltgate_sql SYSTEM PRIVATE ${PQ_INCLUDE_DIR} ${MARIADB_INCLUDE_DIR})
target_link_libraries(saltgate_sql PUBLIC saltgate_base saltgate_core 
  PRIVATE ${sql_libraries} OpenSSL::SSL)

# What the commands manage a database with. It reads values as the configuration does.
saltgate_library(catalog
  catalog.cpp catalog_audit.cpp catalog_fields.cpp catalog_record.cpp catalog_table.cpp
  catalog_work.cpp)
target_link_libraries(saltgate_catalog PUBLIC saltgate_sql PRIVATE saltgate_config Boost::json)
