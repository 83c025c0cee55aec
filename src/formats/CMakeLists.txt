tine_library(formats USES types storage PRIVATE ${CMAKE_DL_LIBS})
