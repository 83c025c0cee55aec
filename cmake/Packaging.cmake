# Two Debian packages: tine, of the components server and system, and tine-dkms.

install(FILES packaging/tine.service DESTINATION lib/systemd/system COMPONENT system)
install(FILES README.md LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT system)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT system)

install(FILES kmod/Kbuild kmod/Makefile kmod/dkms.conf kmod/tine_pagebits.c kmod/tine_pagebits.h
        DESTINATION src/tine-pagebits-${PROJECT_VERSION} COMPONENT dkms)
install(FILES kmod/60-tine-pagebits.rules DESTINATION lib/udev/rules.d COMPONENT dkms)

foreach(package server dkms)
  foreach(script postinst prerm)
    configure_file(packaging/${package}/${script} packaging/${package}/${script} @ONLY)
    list(APPEND ${package}_scripts ${PROJECT_BINARY_DIR}/packaging/${package}/${script})
  endforeach()
endforeach()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Tine maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_COMPRESSION_TYPE zstd)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION database)

set(CPACK_COMPONENT_SERVER_GROUP main)
set(CPACK_COMPONENT_SYSTEM_GROUP main)
set(CPACK_DEBIAN_MAIN_PACKAGE_NAME tine)
set(CPACK_DEBIAN_MAIN_DESCRIPTION "ACID transactions and analytics in one process, for PostgreSQL clients.")
set(CPACK_DEBIAN_MAIN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_MAIN_PACKAGE_DEPENDS "passwd, tzdata")
set(CPACK_DEBIAN_MAIN_PACKAGE_SUGGESTS "postgresql-client, tine-dkms")
set(CPACK_DEBIAN_MAIN_PACKAGE_CONTROL_EXTRA ${server_scripts})

set(CPACK_DEBIAN_DKMS_PACKAGE_NAME tine-dkms)
set(CPACK_DEBIAN_DKMS_DESCRIPTION "The kernel module through which Tine reads young and dirty page bits.")
set(CPACK_DEBIAN_DKMS_PACKAGE_DEPENDS "dkms, passwd")
set(CPACK_DEBIAN_DKMS_PACKAGE_CONTROL_EXTRA ${dkms_scripts})

include(CPack)
