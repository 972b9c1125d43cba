# Stands in for what the recipe includes from OpenWrt's SDK and its packages feed. It builds for this
# machine, in $(TOPDIR), and installs into $(TOPDIR)/root.

INCLUDE_DIR := $(TOPDIR)/include
PKG_BUILD_DIR := $(TOPDIR)/build
PKG_INSTALL_DIR := $(TOPDIR)/installed
TAR := tar
INSTALL_DIR := install -d -m0755
INSTALL_BIN := install -m0755
INSTALL_CONF := install -m0600

define Build/Compile/Cargo
	$(CARGO_PKG_VARS) cargo install --profile $(CARGO_PKG_PROFILE) --features "$(RUST_PKG_FEATURES)" \
		--root $(PKG_INSTALL_DIR) --path $(PKG_BUILD_DIR)/$(1) $(if $(filter 1,$(RUST_PKG_LOCKED)),--locked) $(2)
endef

define BuildPackage
compile:
	mkdir -p $(PKG_BUILD_DIR)
	$$(Build/Prepare)
	$$(Build/Compile)
	$$(call Package/$(1)/install,$(TOPDIR)/root)
	echo $(PKG_VERSION) >$(TOPDIR)/version
endef
