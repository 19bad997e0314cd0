lv2check_library(reports . findings nlohmann_json::nlohmann_json)
