! The main program of xsec-toolkit for Prospino 2.1.
! SPDX-License-Identifier: GPL-3.0-or-later
!
! It serves requests from standard input. Each answer is a line that starts with `XSEC`, among Prospino's own output.
! The last line is `XSEC END`; without it, Prospino has stopped early.

module xsec_output
  implicit none
contains
  subroutine answer(values)
    real(8), intent(in) :: values(:)
    write (*, '(a, *(es25.16e3))') 'XSEC', values
  end subroutine
end module


! Cross-sections from Prospino's own VEGAS integration, in pb.
module xsec_hadronic
  use xx_pass_integ
  use xx_initialize
  use xx_integral_tb, only: IFCT_TB_X12
  use xsec_output
  use xsec_pdf, only: read_pdf
  implicit none
  private
  public :: hadronic
contains

  ! Request: family, energy, scale factor, gluino mass, mean; the masses of u, d, s, c, b, t, left or first and then
  ! right or second; cos(theta) of the sbottoms and the stops; the PDF table; a count, and that many index pairs.
  subroutine hadronic()
    real(8) :: energy, cosine(2), sine(2)
    integer, allocatable :: pairs(:, :)
    integer :: count, own
    logical :: valid

    read (*, *) final_state, energy, scafac, mg, ms, msq(-1:-6:-1), msq(1:6), cosine
    call read_pdf()
    read (*, *) count
    allocate (pairs(2, count))
    read (*, *) pairs

    icoll = 1
    isq_ng = 1
    i_ngtest = 0
    sc = energy**2
    ipart1 = 1
    ipart2 = 1
    mst = reshape([1, 0, 0, 1], [2, 2])
    if (final_state == 'tb' .or. final_state == 'bb') then
      ipart1 = pairs(1, 1)
      own = merge(2, 1, final_state == 'tb')
      sine = sqrt(1 - cosine**2)
      mass_s = [msq(-4 - own), msq(4 + own), 2*cosine(own)*sine(own), 2*cosine(own)**2 - 1]
      mass_x = [msq(own - 7), msq(7 - own), 2*cosine(3 - own)*sine(3 - own), 2*cosine(3 - own)**2 - 1]
    end if
    call INIT_GLOBAL(ipart1, ipart2, valid)
    if (.not. valid) error stop 'xsec: Prospino refused the settings'
    call DECOUPLE_SPECTRUM(ipart1, ipart2)
    if (final_state == 'tb' .or. final_state == 'bb') then
      call third_generation()
    else
      call light_flavours(pairs)
    end if
  end subroutine

  ! Answers, each a value and its relative error: LO for each pair, then LO and NLO of the degenerate family.
  subroutine light_flavours(pairs)
    integer, intent(in) :: pairs(:, :)
    integer :: unused(3), degenerate, split, fast_born, k
    common /CONST5/ unused, degenerate, split
    common /I_LOFAST/ fast_born
    real(8) :: pair(2), lo(2), nlo(2)

    fast_born = 0
    split = 1
    do k = 1, size(pairs, 2)
      isquark1 = pairs(1, k)
      isquark2 = pairs(2, k)
      call FILL_COMMONS_SQ_GL(1, scafac)
      degenerate = merge(1, 0, k == size(pairs, 2))
      select case (final_state)
      case ('gg'); call INTEGGG(0, pair(1), pair(2), lo(1), lo(2), nlo(1), nlo(2))
      case ('sg'); call INTEGSG(0, pair(1), pair(2), lo(1), lo(2), nlo(1), nlo(2))
      case ('ss'); call INTEGSS(0, pair(1), pair(2), lo(1), lo(2), nlo(1), nlo(2))
      case ('sb'); call INTEGSB(0, pair(1), pair(2), lo(1), lo(2), nlo(1), nlo(2))
      end select
      call answer(pair)
    end do
    call answer(lo)
    call answer(nlo)
  end subroutine

  ! Answers, each a value and its relative error: Born, virtual, gluon emission and quark emission.
  subroutine third_generation()
    integer :: calls(4)
    real(8) :: term(2)
    logical :: valid

    do ii = 1, 4
      call INIT_ITERATION(valid)
      call INIT_ALPHAS()
      call INIT_VEGAS(0, calls)
      call INTEG(IFCT_TB_X12, dim(ii), calls, 0, term(1), term(2))
      call answer(term)
    end do
  end subroutine
end module


! Partonic cross-sections in pb with alpha_s = 1, integrated by a rule that the request supplies.
module xsec_partonic
  use xx_public_variables, only: gevpb
  use xsec_output
  implicit none
  private
  public :: partonic

  ! The channels: gg, qg, quark-antiquark of one flavour and of two, quark-quark of one flavour and of two.
  integer, parameter :: channels = 6, gg = 1, qg = 2, qb = 3, qbp = 4, qq = 5, qqp = 6
  real(8), parameter :: one = 1, width = 1d-5

  character(2) :: family
  ! One case: the partonic energy squared, the scale, how strongly two variables are crowded at their ends, the masses
  ! of top, gluino, light squarks, produced stop or sbottom, its partner and the other two, and three mixing factors.
  real(8) :: s, mu, crowding(2), top, mg, ms, m1, m2, mx1, mx2, s2t, c2t, c2x
  ! The produced masses; t is shifted by the square of the first.
  real(8) :: ma, mb
contains

  ! Request: family, part, the numbers of rule points and of cases; the points (three variables in [0, 1] and a
  ! weight); the cases. Each case is answered by its channels, and by the volume in which the integrand was NaN.
  subroutine partonic()
    character(8) :: part
    real(8), allocatable :: rule(:, :)
    real(8) :: total(channels), term(channels), y(3), weight, lost
    integer :: points, cases, i, k

    read (*, *) family, part, points, cases
    allocate (rule(4, points))
    read (*, *) rule
    do k = 1, cases
      read (*, *) s, mu, crowding, top, mg, ms, m1, m2, mx1, mx2, s2t, c2t, c2x
      select case (family)
      case ('gg'); ma = mg; mb = mg
      case ('sg'); ma = mg; mb = ms
      case ('ss', 'sb'); ma = ms; mb = ms
      case ('tb', 'bb'); ma = m1; mb = m1
      case default; error stop 'xsec: unknown family'
      end select
      total = 0
      lost = 0
      do i = 1, points
        y = rule(1:3, i)
        weight = rule(4, i)
        call crowd(y(1), weight, crowding(1))
        call crowd(y(2), weight, crowding(2))
        select case (part)
        case ('born'); term = born(t_at(y(1), 0d0))*t_range(0d0)
        case ('virtual'); term = virtual(t_at(y(1), 0d0))*t_range(0d0)
        case ('real'); term = gluon_emission(y)
        case ('crossed'); term = quark_emission(y)
        case ('resonant'); term = resonances(y)
        case default; error stop 'xsec: unknown part'
        end select
        if (all(abs(term) < huge(one))) then
          total = total + weight*term
        else
          lost = lost + weight
        end if
      end do
      call answer([total, lost])
    end do
  end subroutine

  subroutine crowd(y, weight, strength)
    real(8), intent(inout) :: y, weight
    real(8), intent(in) :: strength
    if (strength <= 0) return
    weight = weight*strength/tanh(strength)/cosh(strength*(2*y - 1))**2
    y = (1 + tanh(strength*(2*y - 1))/tanh(strength))/2
  end subroutine

  ! The range of t, and a value in it, when the recoil mass squared exceeds its least value by s4.
  real(8) function t_range(s4)
    real(8), intent(in) :: s4
    t_range = sqrt((s + ma**2 - mb**2 - s4)**2 - 4*ma**2*s)
  end function

  real(8) function t_at(y, s4)
    real(8), intent(in) :: y, s4
    t_at = (y - 0.5d0)*t_range(s4) - (s + ma**2 - mb**2 - s4)/2
  end function

  real(8) function s4_limit(t)
    real(8), intent(in) :: t
    s4_limit = s + t + ma**2 - mb**2 + ma**2*s/t
  end function

  function born(t) result(c)
    real(8), intent(in) :: t
    real(8) :: c(channels)
    real(8), external :: DGGGGB, DGGQBB, DSGQGB, DSSQQB, DSBGGB, DSBQBB, TB_GGB, TB_QBB

    c = 0
    select case (family)
    case ('gg')
      c([gg, qb]) = [DGGGGB(one, s, t, ms, mg), DGGQBB(one, s, t, ms, mg)]
    case ('sg')
      c(qg) = DSGQGB(one, s, t, ms, mg)
    case ('ss')
      c([qq, qqp]) = [DSSQQB(one, s, t, ms, mg, 1), DSSQQB(one, s, t, ms, mg, 0)]
    case ('sb')
      c([gg, qb, qbp]) = [DSBGGB(one, s, t, ms, mg), DSBQBB(one, s, t, ms, mg, 1), DSBQBB(one, s, t, ms, mg, 0)]
    case default
      c([gg, qb]) = gevpb*[TB_GGB(s, t, m1), TB_QBB(s, t, m1)]
    end select
  end function

  function virtual(t) result(c)
    real(8), intent(in) :: t
    real(8) :: c(channels)
    real(8), external :: DGGGGV, DGGQBV, DSGQGV, DSSQQV, DSBGGV, DSBQBV, TB_GGV, TB_QBV, BB_GGV, BB_QBV

    c = 0
    select case (family)
    case ('gg')
      c([gg, qb]) = [DGGGGV(one, s, t, ms, mg, top), DGGQBV(one, s, t, ms, mg, top)]
    case ('sg')
      c(qg) = DSGQGV(one, s, t, ms, mg, top)
    case ('ss')
      c([qq, qqp]) = [DSSQQV(one, s, t, ms, mg, top, 1), DSSQQV(one, s, t, ms, mg, top, 0)]
    case ('sb')
      c(gg) = DSBGGV(one, s, t, ms, mg, top)
      c([qb, qbp]) = [DSBQBV(one, s, t, ms, mg, top, 1), DSBQBV(one, s, t, ms, mg, top, 0)]
    case ('tb')
      c(gg) = gevpb*TB_GGV(s, t, m1, mg, top, ms, m2, mx1, mx2, s2t, c2t, c2x, one)
      c(qb) = gevpb*TB_QBV(s, t, m1, mg, top, ms, m2, mx1, mx2, s2t, one)
    case ('bb')
      c(gg) = gevpb*BB_GGV(s, t, m1, mg, top, ms, m2, mx1, mx2, s2t, c2t, c2x, one)
      c(qb) = gevpb*BB_QBV(s, t, m1, mg, top, ms, m2, mx1, mx2, one)
    end select
  end function

  ! Soft and hard gluons in the Born channels, with the scale logarithms. The slicing cut and the weights are those
  ! that Prospino integrates with. s4 is sampled logarithmically from the cut.
  function gluon_emission(y) result(c)
    real(8), intent(in) :: y(3)
    real(8) :: c(channels), logs(channels), soft(channels), hard(channels), cut, t, s4, limit, q
    integer :: same, k
    real(8), external :: DGGGG1, DGGGG2, DGGGG3, DGGGGD, DGGGGH, DGGQB1, DGGQB2, DGGQB3, DGGQBD, DGGQBH
    real(8), external :: DSGQG1, DSGQG2, DSGQG3, DSGQGD, DSGQGH, DSSQQ1, DSSQQ2, DSSQQ3, DSSQQD, DSSQQH
    real(8), external :: DSBGG1, DSBGG2, DSBGG3, DSBGGD, DSBGGH, DSBQB1, DSBQB2, DSBQB3, DSBQBD, DSBQBH
    real(8), external :: TB_GG1, TB_GG2, TB_GG3, TB_GGD, TB_GGH, TB_QB1, TB_QB2, TB_QB3, TB_QBD, TB_QBH

    cut = 1d-4*ma**2
    if (family == 'sg') cut = 1d-4*(ma + mb)**2
    if (family == 'tb' .or. family == 'bb') cut = 1d-5*ma**2
    cut = cut*(1 - (ma + mb)**2/s)
    t = t_at(y(1), cut)
    limit = s4_limit(t)
    s4 = cut*(limit/cut)**y(2)
    q = (2*mu/(ma + mb))**2
    logs = 0
    soft = 0
    hard = 0
    select case (family)
    case ('gg')
      logs([gg, qb]) = [DGGGG1(one, s, t, ms, mg, q), DGGQB1(one, s, t, ms, mg, q)]
      soft(gg) = DGGGGD(one, s, t, s4, ms, mg, cut, limit) + DGGGG2(one, s, t, s4, ms, mg, cut, limit, q)
      soft(qb) = DGGQBD(one, s, t, s4, ms, mg, cut, limit) + DGGQB2(one, s, t, s4, ms, mg, cut, limit, q)
      hard(gg) = DGGGGH(one, s, t, s4, ms, mg) + DGGGG3(one, s, t, s4, ms, mg, q)
      hard(qb) = DGGQBH(one, s, t, s4, ms, mg, width) + DGGQB3(one, s, t, s4, ms, mg, q)
    case ('sg')
      logs(qg) = DSGQG1(one, s, t, ms, mg, q)
      soft(qg) = DSGQGD(one, s, t, s4, ms, mg, cut, limit) + DSGQG2(one, s, t, s4, ms, mg, cut, limit, q)
      hard(qg) = DSGQGH(one, s, t, s4, ms, mg) + DSGQG3(one, s, t, s4, ms, mg, q)
    case ('ss')
      do same = 0, 1
        k = qqp - same
        logs(k) = DSSQQ1(one, s, t, ms, mg, q, same)
        soft(k) = DSSQQD(one, s, t, s4, ms, mg, cut, limit, same) + DSSQQ2(one, s, t, s4, ms, mg, cut, limit, q, same)
        hard(k) = DSSQQH(one, s, t, s4, ms, mg, same) + DSSQQ3(one, s, t, s4, ms, mg, q, same)
      end do
    case ('sb')
      logs(gg) = DSBGG1(one, s, t, ms, mg, q)
      soft(gg) = DSBGGD(one, s, t, s4, ms, mg, cut, limit) + DSBGG2(one, s, t, s4, ms, mg, cut, limit, q)
      hard(gg) = DSBGGH(one, s, t, s4, ms, mg) + DSBGG3(one, s, t, s4, ms, mg, q)
      do same = 0, 1
        k = qbp - same
        logs(k) = DSBQB1(one, s, t, ms, mg, q, same)
        soft(k) = DSBQBD(one, s, t, s4, ms, mg, cut, limit, same) + DSBQB2(one, s, t, s4, ms, mg, cut, limit, q, same)
        hard(k) = DSBQBH(one, s, t, s4, ms, mg, same, width) + DSBQB3(one, s, t, s4, ms, mg, q, same)
      end do
    case default
      logs([gg, qb]) = gevpb*[TB_GG1(s, t, m1, mu), TB_QB1(s, t, m1, mu)]
      soft(gg) = gevpb*(TB_GGD(s, t, s4, m1, cut, limit) + TB_GG2(s, t, s4, m1, cut, limit, mu))
      soft(qb) = gevpb*(TB_QBD(s, t, s4, m1, cut, limit) + TB_QB2(s, t, s4, m1, cut, limit, mu))
      hard(gg) = gevpb*(TB_GGH(s, t, s4, m1) + TB_GG3(s, t, s4, m1, mu))
      hard(qb) = gevpb*(TB_QBH(s, t, s4, m1) + TB_QB3(s, t, s4, m1, mu))
      hard = hard*(1 - cut/limit)
    end select
    c = t_range(0d0)*(logs + (soft + limit*hard)*s4*log(limit/cut)/(limit - cut))
  end function

  ! The light families' resonant terms with their on-shell subtractions, and for `sg` all that opens at NLO. These are
  ! Prospino's own integrands, at x1 = x2 = 1 and with one luminosity at a time set to its multiplicity.
  function resonances(y) result(c)
    real(8), intent(in) :: y(3)
    real(8) :: c(channels), kinematics(8), scale, factor, lumi_gg(3), lumi_sg(6), lumi_ss(3), lumi_sb(4), v(5), t, cut
    integer :: collider, unused, k
    common /CONST1/ kinematics
    common /CONST2/ scale, factor, collider, unused
    common /PDNLGGT/ lumi_gg
    common /PDNLSGT/ lumi_sg
    common /PDNLSST/ lumi_ss
    common /PDNLSBT/ lumi_sb
    real(8), external :: FGGGBNLO, FSGGGNLO, FSGQBNLO, FSSQGNLO, FSBGBNLO

    c = 0
    kinematics = [s, sqrt(s), one, ms, ms, mg, mg, top]
    scale = mu
    collider = 1
    v = [0d0, 0d0, y]
    select case (family)
    case ('gg')
      call DVEGNLO_GG(v); call DMINLGG(); call DTONLGG(); call DTSNLGG()
      lumi_gg = 1
      c(qg) = FGGGBNLO()
    case ('sg')
      call DVEGNLO_SG(v); call DMINLSG(); call DTONLSG(); call DTSNLSG()
      lumi_sg = 2
      c(gg) = FSGGGNLO()
      do k = qb, qqp
        lumi_sg = 0
        lumi_sg(k) = merge(2, 1, k < qq)
        c(k) = FSGQBNLO()
      end do
    case ('ss')
      call DVEGNLO_SS(v); call DMINLSS(); call DTONLSS(); call DTSNLSS()
      lumi_ss = 1
      c(qg) = FSSQGNLO()
    case ('sb')
      call DVEGNLO_SB(v); call DMINLSB(); call DTONLSB(); call DTSNLSB()
      lumi_sb = 1
      c(qg) = FSBGBNLO()
    end select
    c = c/log((ma + mb)**2/s)**2  ! the Jacobian of x1 and x2
    if (family == 'sg') return
    cut = 1d-4*ma**2*(1 - 4*ma**2/s)
    t = t_at(y(1), cut)
    c(qg) = c(qg) - t_range(0d0)*s4_limit(t)*unresonant(t, cut + y(2)*(s4_limit(t) - cut))
  end function

  ! The rest of the qg channel. Its interference with a resonance has a principal-value pole in s4, which Prospino's
  ! variables sample badly. Here s4 is the outer variable, and is sampled logarithmically about the pole.
  function quark_emission(y) result(c)
    real(8), intent(in) :: y(3)
    real(8) :: c(channels), s4, pole, gamma, first, last, angle

    select case (family)
    case ('gg'); pole = ms**2 - mg**2
    case ('ss', 'sb'); pole = mg**2 - ms**2
    case default; pole = -0.1d0*ma**2
    end select
    gamma = sqrt(width)*(pole + ma**2)
    first = asinh(-pole/gamma)
    last = asinh((s - 2*ma*sqrt(s) - pole)/gamma)
    angle = first + (last - first)*y(2)
    s4 = pole + gamma*sinh(angle)
    c = 0
    c(qg) = gamma*cosh(angle)*(last - first)*t_range(s4)*unresonant(t_at(y(1), s4), s4)
  end function

  real(8) function unresonant(t, s4) result(c)
    real(8), intent(in) :: t, s4
    real(8), external :: DGGGBH, DGGGB3, DSSGQH, DSSGQ3, DSBQGH, DSBQG3, TB_QGH, TB_QG3, TB_GBH, TB_GB3

    select case (family)
    case ('gg'); c = DGGGBH(one, s, t, s4, ms, mg, width) + DGGGB3(one, s, t, s4, ms, mg, (mu/ma)**2)
    case ('ss'); c = DSSGQH(one, s, t, s4, ms, mg, width) + DSSGQ3(one, s, t, s4, ms, mg, (mu/ma)**2)
    case ('sb'); c = DSBQGH(one, s, t, s4, ms, mg, width) + DSBQG3(one, s, t, s4, ms, mg, (mu/ma)**2)
    case default
      c = gevpb*(TB_QGH(s, t, s4, m1) + TB_QG3(s, t, s4, m1, mu) + TB_GBH(s, t, s4, m1) + TB_GB3(s, t, s4, m1, mu))/2
    end select
  end function
end module


! Electroweak cross-sections from Prospino's own VEGAS integration, in pb.
module xsec_electroweak
  use xx_pass_integ
  use xx_initialize
  use xx_integral_nn, only: IFCT_NN_X12
  use xx_integral_ll, only: IFCT_LL_X12
  use xsec_output
  use xsec_pdf, only: read_pdf
  implicit none
  private
  public :: electroweak
contains

  ! Request: family, two indices, energy, scale factor, gluino mass, mean; the masses of u, d, s, c, left and then
  ! right; the two produced masses with their signs; N, U, V and the staus' mixing by columns; the PDF table.
  ! Answers, each a value and its relative error: LO at the true masses, LO at `mean`, and each term of NLO.
  subroutine electroweak()
    real(8) :: energy, produced(2), term(2)
    integer :: calls(4), fast
    logical :: valid

    read (*, *) final_state, ipart1, ipart2, energy, scafac, mg, ms, msq(-1:-4:-1), msq(1:4), produced, bw, uu, vv, msl
    call read_pdf()
    icoll = 1
    isq_ng = 1
    i_ngtest = 0
    sc = energy**2
    zz = bw
    mass_s = [abs(produced), 0d0, 0d0]
    mass_n = 0
    if (final_state == 'nn') then
      mass_n(ipart1) = produced(1)
      mass_n(ipart2) = produced(2)
    end if
    call INIT_GLOBAL(ipart1, ipart2, valid)
    if (.not. valid) error stop 'xsec: Prospino refused the settings'
    call DECOUPLE_SPECTRUM(merge(ipart1, 1, final_state == 'nn'), ipart2)
    do ii = -1, 11
      term = 0
      call INIT_ITERATION(valid)
      if (valid) then
        call INIT_ALPHAS()
        call INIT_VEGAS(0, calls)
        call INIT_IFAST(0, 0, fast)
        if (final_state == 'nn') then
          call INTEG(IFCT_NN_X12, dim(ii), calls, fast, term(1), term(2))
        else
          call INTEG(IFCT_LL_X12, dim(ii), calls, fast, term(1), term(2))
        end if
        if (term(1) == 0) term(2) = 0
      end if
      call answer(term)
    end do
  end subroutine
end module


! Prospino's matrix elements for two gauginos, for one product of couplings at a time, with alpha_s = 1.
! A left-handed quark has dsigma/dt = [Qt^2 t1 t2 + Qu^2 u1 u2 + 2 Qt Qu m1 m2 s] / (48 pi s^2), with
! Qt = st / s + xt / (t - ms^2), and Qu likewise. Prospino's couplings are st = Ct(1), su = Ct(2),
! xt = 2 Cl(1) Cl(2) and xu = -2 Cl(3) Cl(4). Four results in a row belong to the tree couplings st, su, xt and xu.
module xsec_exchange
  use xsec_output
  implicit none
  private
  public :: exchange

  real(8), parameter :: pi = acos(-1d0)
  ! The virtual correction of Drell-Yan, in Prospino's subtraction scheme.
  real(8), parameter :: drell_yan = (2*pi**2/3 - 8)*2/(3*pi)
  integer, parameter :: up = 1, down = -1, charginos = 2
  real(8) :: s, m1, m2, ms, mg
  ! Two variables in [0, 1] and a weight.
  real(8), allocatable :: rule(:, :)
contains

  ! Request: part, the numbers of rule points and of cases; the two produced masses and the squark's; the points; the
  ! cases. A case is s and the gluino mass for `vertex` and `loops`. For `gluon` and `quark`, which name what is
  ! emitted, it is s and the squared masses of the pair and of particle 2 with the emitted parton.
  subroutine exchange()
    character(8) :: part
    real(8) :: masses(3), pair, recoil
    integer :: points, cases, k

    read (*, *) part, points, cases, masses
    if (allocated(rule)) deallocate (rule)
    allocate (rule(3, points))
    read (*, *) rule
    do k = 1, cases
      m1 = masses(1)
      m2 = masses(2)
      ms = masses(3)
      select case (part)
      case ('vertex')
        read (*, *) s, mg
        call rescale()
        call answer([(boson_vertex() - drell_yan)/2])
      case ('loops')
        read (*, *) s, mg
        call rescale()
        call answer(loops())
      case ('gluon', 'quark')
        read (*, *) s, pair, recoil
        call answer(emission(part == 'gluon', pair, recoil))
      case default; error stop 'xsec: unknown part'
      end select
    end do
  end subroutine

  ! Prospino's loop integrals give a massless leg a fixed small virtuality, and lose their digits when the masses are
  ! numbers as large as 1000. Ratios do not depend on the unit of mass, so take the one in which they keep the most.
  subroutine rescale()
    real(8) :: unit

    unit = sqrt(ms*max(sqrt(s), ms, mg))
    s = s/unit**2
    m1 = m1/unit
    m2 = m2/unit
    ms = ms/unit
    mg = mg/unit
  end subroutine

  ! The virtual term in the units of the square bracket above. In Prospino's chargino pair, an up quark has the
  ! t-channel graph, and a down quark has the gluino's box with the same spinors. `flipped` weights the terms in which
  ! the gluino's mass flips the vertex of particle 1 or 2.
  real(8) function virtual(t, quark, ss, st, su, xt, flipped)
    real(8), intent(in) :: t, ss, st, su, xt, flipped(2)
    integer, intent(in) :: quark
    real(8) :: masses(30), u
    real(8), external :: NN_QBV

    u = m1**2 + m2**2 - s - t
    masses = 0
    masses(1:12) = [s, t - m2**2, u - m2**2, t - m1**2, u - m1**2, m1, m2, 0d0, 0d0, mg, ms, (m1 + m2)/2]
    virtual = 48*pi/(m1 + m2)**2*NN_QBV(quark, charginos, masses, [ss, 0d0, 0d0, 0d0]/2, row(st, su), &
                                        row(xt/2, 1d0), row(0d0, 0d0), row(flipped(1), flipped(2)))
  end function

  function row(first, second)
    real(8), intent(in) :: first, second
    complex(8) :: row(4)
    row = [first, second, 0d0, 0d0]
  end function

  ! The virtual term over the Born term, with no squark exchange.
  real(8) function boson_vertex()
    real(8) :: t

    t = (m1**2 + m2**2 - s)/2
    boson_vertex = virtual(t, up, 1d0, 0d0, 0d0, 0d0, [0d0, 0d0])*s**2/(2*(t - m1**2)*(t - m2**2))
  end function

  ! The loops of the t-channel graph beyond Drell-Yan, over the Born term of the same tree coupling: for the loop
  ! coupling xt, for its two flipped forms, and for the box. The variable is ln((t - ms^2) / (u - ms^2)).
  function loops() result(ratios)
    real(8) :: ratios(16), total(4, 4), born(4), tree(4), same(4), crossed(4), boson, both, reach, ts, us, t, unit(2)
    real(8), parameter :: none(2) = 0, small = 1d-14
    integer :: i, k

    boson = boson_vertex()
    both = m1**2 + m2**2 - s - 2*ms**2
    reach = 2*atanh(-sqrt((s - (m1 + m2)**2)*(s - (m1 - m2)**2))/both)
    total = 0
    born = 0
    do i = 1, size(rule, 2)
      ts = both/(1 + exp(reach*(2*rule(1, i) - 1)))
      us = both - ts
      t = ts + ms**2
      unit = [(t - m1**2)*(t - m2**2), m1*m2*s]/ts
      same(1) = virtual(t, up, 0d0, 0d0, 0d0, 1d0, none)*ts/unit(1)
      same(2) = virtual(t, up, 0d0, 0d0, 0d0, 1d0, [1d0, 0d0])*ts/unit(1) - same(1)
      same(3) = virtual(t, up, 0d0, 0d0, 0d0, 1d0, [0d0, 1d0])*ts/unit(1) - same(1)
      same(4) = virtual(t, down, 0d0, 1d0, 0d0, 1d0, none)*s/unit(1)
      crossed(1) = virtual(t, up, 0d0, 0d0, 1d0, small, none)*s/(small*unit(2)) - boson
      crossed(2:3) = same(2:3)
      crossed(4) = virtual(t, down, 0d0, 0d0, 1d0, 1d0, none)*s/unit(2)
      same(1) = same(1) - drell_yan
      crossed(1) = crossed(1) - drell_yan
      tree = rule(3, i)*ts*us*[unit, unit/[ts, us]]
      born = born + tree
      do k = 1, 4
        total(:, k) = total(:, k) + tree*[same(k), crossed(k), same(k), crossed(k)]
      end do
    end do
    ratios = reshape(total/spread(born, 2, 4), [16])
  end function

  ! dsigma / (dpair drecoil) of the real term less its dipoles, with no width, for xt times each tree coupling.
  ! The rule's variables are the polar angle of the emitted parton, and the azimuth of the pair around it.
  function emission(gluon, pair, recoil) result(total)
    logical, intent(in) :: gluon
    real(8), intent(in) :: pair, recoil
    real(8) :: total(4), masses(30), term(4), e1, e3, along, across, c, sine, z, probe
    real(8), parameter :: small = 1d-6
    integer :: i

    ! Energies and momenta are multiplied by sqrt(s).
    e1 = (s + m1**2 - recoil)/2
    e3 = (s - pair)/2
    along = e1 - s*(s + m2**2 - recoil - pair)/(2*e3)
    across = sqrt(max(e1**2 - s*m1**2 - along**2, 0d0))
    probe = small*pair/(s + ms**2)
    masses = 0
    total = 0
    do i = 1, size(rule, 2)
      c = cos(pi*rule(1, i))
      sine = sin(pi*rule(1, i))
      z = along*c + across*sine*cos(pi*rule(2, i))
      masses(1:5) = [s, e1 + z + e3*(1 + c) - s, e1 - z + e3*(1 - c) - s, z - e1, -z - e1]
      term(3) = squared(0d0, 0d0, 0d0)
      term(1) = (squared(probe, 0d0, 0d0) - term(3))/probe
      term(2) = (squared(0d0, probe, 0d0) - term(3))/probe
      term(4) = (squared(0d0, 0d0, small) - term(3))/small
      total = total + rule(3, i)*sine*pi/2*term
    end do
    total = total/(16*pi**2*(s*(m1 + m2))**2)
  contains
    real(8) function squared(st, su, xu)
      real(8), intent(in) :: st, su, xu
      real(8) :: couplings(99)
      real(8), external :: NN_QBH, NN_QGH

      couplings(1:4) = [m1, m2, ms, ms]
      couplings(11:17) = [0d0, 0d0, 1d0, -1d0, 0d0, st + su, st - su]/2
      couplings(21:28) = [0.5d0, 1d0, 0d0, 0d0, -xu/2, 1d0, 0d0, 0d0]
      if (gluon) then
        squared = NN_QBH(masses, couplings)
      else
        squared = NN_QGH(masses, couplings)
      end if
    end function
  end function
end module


program xsec_main
  use xsec_hadronic
  use xsec_partonic
  use xsec_electroweak
  use xsec_exchange
  implicit none
  ! A new request does not change the protocol: an older executable stops at it, and serves the others.
  integer, parameter :: protocol = 1
  character(16) :: request

  write (*, '(a, i0)') 'XSEC PROTOCOL ', protocol
  do
    read (*, *) request
    select case (request)
    case ('hadronic'); call hadronic()
    case ('partonic'); call partonic()
    case ('electroweak'); call electroweak()
    case ('exchange'); call exchange()
    case ('end'); exit
    case default; error stop 'xsec: unknown request'
    end select
  end do
  write (*, '(a)') 'XSEC END'
end program
