lv2check_library(checks . findings model script PkgConfig::EXPAT)
