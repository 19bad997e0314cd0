#include "validator/findings/fingerprint.hpp"

#include <gtest/gtest.h>

namespace lv2check {
namespace {

TEST(Fingerprint, LeavesOutWhatDoesNotLast)
{
  EXPECT_EQ(lasting_part("run()amp.so+0x1a2f (null pointer)", ""), "run()amp.so (null pointer)");
  EXPECT_EQ(lasting_part("first used on line 201, of 3", ""), "first used on , of 3");
  EXPECT_EQ(lasting_part("/my work/a.lv2/a.so: cannot open /usr/lib/b.so", "/my work/a.lv2"), "a.so: cannot open b.so");
  EXPECT_EQ(lasting_part("<file:///my%20work/a.lv2/p.ttl> and <http://a.org/b/c>", "/my work/a.lv2"),
            "<p.ttl> and <http://a.org/b/c>");
}

TEST(Fingerprint, KeepsItsPartsApart)
{
  EXPECT_NE(fingerprint({"ab", "c"}), fingerprint({"a", "bc"}));
}

} // namespace
} // namespace lv2check
