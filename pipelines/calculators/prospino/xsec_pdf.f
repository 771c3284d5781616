! The PDF interface of xsec-toolkit for Prospino 2.1.
! SPDX-License-Identifier: GPL-3.0-or-later
!
! A run has one scale, so the PDF is a table in x alone. Its nodes are
! evenly spaced in z = ln(x / (1 - x)). Both orders use the same table
! and the same alpha_s.

      module xsec_pdf
      implicit none
      private
      public :: read_pdf, densities, lambda_for

      integer :: nodes = 0
      real(8) :: scale, coupling, z_first, z_step
!     x f(x) in Prospino's order: 0 is the gluon, 1 to 4 are u, d, s, c.
      real(8), allocatable :: table(:, :)

      contains

      subroutine read_pdf()
      read (*, *) scale, coupling, z_first, z_step, nodes
      if (allocated(table)) deallocate (table)
      allocate (table(-4:4, nodes))
      read (*, *) table
      end subroutine

!     Cubic interpolation. With no table, as in a partonic run, zero.
      subroutine densities(x, mu, f)
      real(8), intent(in) :: x, mu
      real(8), intent(out) :: f(-6:6)
      real(8) :: p, w(4)
      integer :: i

      f = 0
      if (nodes == 0 .or. .not. x < 1) return
      if (abs(mu/scale - 1) > 1d-9) error stop 'xsec: unexpected scale'
      p = (log(x/(1 - x)) - z_first)/z_step
      if (p < -1d-3) error stop 'xsec: x is below the PDF table'
      if (p > nodes - 1) return
      i = min(max(int(p), 1), nodes - 3)
      p = p - i
      w(1) = -p*(p - 1)*(p - 2)/6
      w(2) = (p + 1)*(p - 1)*(p - 2)/2
      w(3) = -(p + 1)*p*(p - 2)/2
      w(4) = (p + 1)*p*(p - 1)/6
      f(-4:4) = matmul(table(:, i:i + 3), w)/x
      end subroutine

!     The Lambda at which Prospino's running coupling, with this many
!     loops, equals the set's alpha_s at the scale. Found by bisection.
      real(8) function lambda_for(loops)
      integer, intent(in) :: loops
      real(8), external :: ALPHAS
      real(8) :: low, high
      integer :: step

      low = 1d-3
      high = 0.7d0
      do step = 1, 50
         lambda_for = sqrt(low*high)
         call ALSINI(1d-8, lambda_for, 1.5d0, 5d0, 1.75d5, 5)
         if (ALPHAS(scale, loops) > coupling) then
            high = lambda_for
         else
            low = lambda_for
         end if
      end do
      if (.not. abs(ALPHAS(scale, loops)/coupling - 1) < 1d-9)
     &   error stop 'xsec: no Lambda gives this alpha_s'
      end function

      end module

! The three routines that Prospino calls. `order` is 0 at LO, 1 at NLO.

      subroutine GET_PDF(order, x, mu, f)
      use xsec_pdf
      implicit none
      integer :: order
      real(8) :: x, mu, f(-6:6)
      call densities(x, mu, f)
      end

      subroutine GET_LAMBDA_QCD(order, lambda)
      use xsec_pdf
      implicit none
      integer :: order
      real(8) :: lambda
      lambda = lambda_for(order + 1)
      end

      subroutine INIT_PDF(order)
      implicit none
      integer :: order
      end
