#pragma once

#include "admin/request.hpp"
#include "admin/response.hpp"

// Apps, routes and grants, and the record of their changes. Each call may wait for the database.
namespace saltgate::admin {

ApiResponse list_records(catalog::Kind kind, const ApiRequest& request);
ApiResponse create_record(catalog::Kind kind, const ApiRequest& request);
ApiResponse show_record(catalog::Kind kind, const ApiRequest& request);
ApiResponse change_record(catalog::Kind kind, const ApiRequest& request);
ApiResponse remove_record(catalog::Kind kind, const ApiRequest& request);
ApiResponse rotate_secret(const ApiRequest& request);
ApiResponse list_changes(const ApiRequest& request);

/// The table of fields, from which the console builds its forms. It needs no database.
ApiResponse list_fields(const ApiRequest& request);

}  // namespace saltgate::admin
