# shellcheck shell=bash
# In a bundle, the folder `carried` holds what the scripts would otherwise install or download.
# setup.sh sources this.

# shellcheck disable=SC2154
carried=$root/carried
carried_libraries=$carried/usr/lib/$(uname -m)-linux-gnu
export BATHMOS_CACHE=$carried
export PATH=$carried/usr/bin:$PATH CMAKE_PREFIX_PATH=$carried/usr
export CPATH=$carried/usr/include LIBRARY_PATH=$carried_libraries
export LD_LIBRARY_PATH=$carried_libraries${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
export OPAL_DESTDIR=$carried PMIX_DESTDIR=$carried OMPI_MCA_plm=isolated OMPI_MCA_btl=self,vader
export PMIX_MCA_mca_base_component_path=$carried_libraries/pmix2/lib/pmix
