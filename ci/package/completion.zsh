#compdef lv2check

local helper=${functions_source[_lv2check]:A:h}/../../../libexec/lv2check/lv2check-complete
local -a candidates=(${(f)"$($helper "${(@Q)words[1,CURRENT]}" 2>/dev/null)"})
compadd -a candidates || _files
