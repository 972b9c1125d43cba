# The OpenWrt package, built from the checkout that this file is in. See docs/installing.md.

include $(TOPDIR)/rules.mk

HOPWISE_SOURCE:=$(realpath $(CURDIR)/../../../..)
# The daemon alone. Its size is in docs/routers.md.
HOPWISE_FEATURES:=dos
HOPWISE_PROFILE:=small

PKG_NAME:=hopwise
PKG_VERSION:=$(shell sed -n 's/^version = "\(.*\)"/\1/p' $(HOPWISE_SOURCE)/Cargo.toml)
PKG_RELEASE:=1

PKG_MAINTAINER:=hopwise maintainers <maintainers@hopwise.example>
PKG_LICENSE:=MIT OR Apache-2.0
PKG_LICENSE_FILES:=LICENSE-MIT LICENSE-APACHE

PKG_BUILD_DEPENDS:=rust/host
PKG_BUILD_PARALLEL:=1
PKG_BUILD_FLAGS:=no-mips16

RUST_PKG_FEATURES:=$(HOPWISE_FEATURES)
RUST_PKG_LOCKED:=1

include $(INCLUDE_DIR)/package.mk
include $(TOPDIR)/feeds/packages/lang/rust/rust-package.mk

CARGO_PKG_PROFILE:=$(HOPWISE_PROFILE)
# The feed makes `release` unwind, and `small` would inherit that. A panic in any thread
# should end the node, so that procd starts it again.
CARGO_PKG_VARS+=CARGO_PROFILE_SMALL_PANIC=abort

define Package/hopwise
  SECTION:=net
  CATEGORY:=Network
  SUBMENU:=Routing and Redirection
  TITLE:=Mesh router that finds loop-free routes on demand
  DEPENDS:=$(RUST_ARCH_DEPENDS) +kmod-tun
endef

define Package/hopwise/description
  hopwise joins machines in an encrypted mesh over Ethernet, 802.11 radios
  and UDP. This is the daemon, without the simulator and the capture tools.
endef

define Package/hopwise/conffiles
/etc/config/hopwise
/etc/hopwise/
endef

# Cargo reads every member of the workspace, even those that it does not build.
define Build/Prepare
	$(TAR) -C $(HOPWISE_SOURCE) --exclude=target -cf - \
		Cargo.toml Cargo.lock README.md $(PKG_LICENSE_FILES) platforms stack tests tools | \
		$(TAR) -C $(PKG_BUILD_DIR) -xf -
endef

define Build/Compile
	$(call Build/Compile/Cargo,tools/hopwise,--no-default-features)
endef

define Package/hopwise/install
	$(INSTALL_DIR) $(1)/usr/bin $(1)/etc/config $(1)/etc/hopwise $(1)/etc/init.d
	$(INSTALL_BIN) $(PKG_INSTALL_DIR)/bin/hopwise $(1)/usr/bin/hopwise
	$(INSTALL_BIN) ./files/hopwise.init $(1)/etc/init.d/hopwise
	$(INSTALL_CONF) ./files/hopwise.config $(1)/etc/config/hopwise
endef

$(eval $(call BuildPackage,hopwise))
