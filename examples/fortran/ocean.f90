! Carries the patch of the tutorial on oceans for five days, with the exported module and the saved cells.
program ocean
  use stencilfit_flux, only: advance
  implicit none
  ! The file's 81 by 41 cells, and a margin beyond each open edge.
  integer, parameter :: dp = kind(1d0), nx = 83, ny = 43, steps = 37
  real(dp), parameter :: dt = 432000d0 / steps
  real(dp) :: flow(nx, ny, 2), volumes(nx, ny), mask(nx, ny), q(nx, ny), conductances(nx, ny, 2)
  integer :: unit, bytes, status

  ! The numbers are the end of the file, and numpy's (y, x) is Fortran's (x, y).
  open (newunit=unit, file='cells.npy', access='stream', status='old')
  inquire (unit, size=bytes)
  read (unit, pos=bytes - 8 * 7 * nx * ny + 1) flow, volumes, mask, q, conductances
  close (unit)

  flow = flow * dt
  call advance([nx, ny], q, flow, steps, mask=nint(mask), volumes=volumes, status=status)
  if (status /= 0) error stop 'the steps are too long for this flow'
  print '(a, es9.3)', 'total ', sum(q * volumes)
end program ocean
